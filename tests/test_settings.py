import logging
import os
import re
from pathlib import Path

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.grading.manifest import Manifest
from parsegrade.logs import JsonFormatter
from parsegrade.settings import Settings, read_settings


@pytest.fixture
def settings_from(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PARSEGRADE_")]:
        monkeypatch.delenv(name)

    def read(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"PARSEGRADE_{name.upper()}", value)
        return read_settings()

    return read


def test_lists_are_split_at_commas_and_empty_means_unset(settings_from):
    settings = settings_from(api_keys="a, b", bundles="x,y/z", redis_url="", log_level="DEBUG")
    assert settings.secrets == {"a", "b"}
    assert settings.bundles == [Path("x"), Path("y/z")]
    assert settings.redis_url is None


def test_the_port_of_a_kubernetes_service_is_not_ours(settings_from):
    assert settings_from(port="tcp://10.96.0.7:80").port == 8000


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("database_url", "mysql://me:hunter2@db/x"),
        ("redis_url", "hunter2@redis:6379"),
        ("redis_url", "redis://:hunter2/x@redis:6379/0"),
        ("api_keys", " , "),
        ("max_sentences", "hunter2"),
        ("retention_days", "0"),
        ("port", "hunter2"),
        ("root_path", "hunter2"),
        ("root_path", "//hunter2"),
    ],
)
def test_a_bad_setting_is_named_but_not_repeated(settings_from, name, value):
    with pytest.raises(ParsegradeError, match=f"PARSEGRADE_{name.upper()}") as raised:
        settings_from(**{name: value})
    assert "hunter2" not in raised.value.message


@pytest.fixture
def own_bundle(tmp_path):
    def make(name):
        (folder := tmp_path / f"own-{name}").mkdir()
        Manifest(name=name, language="sv", scheme=None, kinds=[], signals=[]).seal(folder)
        return str(folder)

    return make


@pytest.mark.parametrize("name", ["en", "en-1"])
def test_the_english_bundle_goes_by_either_name_and_is_loaded_once(settings_from, name):
    assert list(settings_from(bundles="en,en-1", default_model=name).read_bundles()) == ["en-1"]


def test_the_default_model_is_loaded_though_it_is_not_listed(settings_from, own_bundle):
    assert list(settings_from(default_model=own_bundle("sv")).read_bundles()) == ["sv", "en-1"]


def test_a_users_bundle_named_en_keeps_its_name(settings_from, own_bundle):
    settings = settings_from(bundles=own_bundle("en"), default_model="en")
    assert list(settings.read_bundles()) == ["en", "en-1"]


def test_a_model_that_is_unknown_or_has_anothers_name_is_refused(settings_from, own_bundle):
    with pytest.raises(ParsegradeError, match=r"PARSEGRADE_DEFAULT_MODEL: klingon .*en-1"):
        settings_from(default_model="klingon").read_bundles()
    with pytest.raises(ParsegradeError, match=r"PARSEGRADE_BUNDLES: .*Change the name"):
        settings_from(bundles=own_bundle("en-1")).read_bundles()


def test_secrets_are_masked_in_messages_fields_and_tracebacks(settings_from):
    settings = settings_from(
        api_keys='the"key',
        database_url="postgresql://me:p%40ss@db/x",
        counts="postgresql://db/x?password=other&sslmode=require",
    )
    error = ValueError("p@ss")
    fields = {"msg": 'the"key p%40ss', "cause": "other", "exc_info": (ValueError, error, None)}
    line = JsonFormatter(settings.secrets).format(logging.makeLogRecord(fields))
    assert line.count("***") == 4
    assert not re.search("key|p.*0ss|p@ss|other", line + repr(settings.database_url))


def test_the_docs_list_exactly_the_settings():
    page = (Path(__file__).parent.parent / "docs/reference/settings.md").read_text()
    listed = re.findall(r"^\| `PARSEGRADE_(\w+)`", page, re.MULTILINE)
    assert sorted(listed) == sorted(name.upper() for name in Settings.model_fields)
