"""One URL, for Celery and for redis-py."""

from contextlib import closing

import pytest
from kombu import pools
from kombu.exceptions import OperationalError

from parsegrade.errors import ParsegradeError
from parsegrade.settings import Settings
from parsegrade_workers.broker import QUEUE, TASK, Broker, celery_app
from tests.servers import PrivateRedis, certificate, eventually


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with PrivateRedis(tls=tmp_path_factory.mktemp("tls"), password="p@ss;w/rd+%41") as server:
        yield server


@pytest.fixture(autouse=True)
def _no_earlier_connection():
    pools.reset()  # Kombu shares connections across a process, whatever their TLS options


def assert_wake_ups_arrive(redis, url):
    redis.client.flushall()
    with closing(Broker(Settings(redis_url=url).redis_url.get_secret_value())) as broker:
        assert broker.is_up()
        broker.wake(2)
        eventually(lambda: redis.client.llen(QUEUE) == 2, 10)


@pytest.mark.parametrize(
    "options",
    [
        "",
        "&ssl_cert_reqs=required",
        "&ssl_cert_reqs=CERT_REQUIRED",
        "&socket_timeout=5&health_check_interval=10&protocol=3&db=0",
    ],
)
def test_tls_with_a_private_authority_and_a_password(redis, options):
    assert_wake_ups_arrive(redis, redis.url + options)


def test_announcements_arrive_again_after_a_restart(redis, monkeypatch):
    monkeypatch.setattr("parsegrade_workers.broker._RETRY_SECONDS", 0.1)
    heard = []
    with closing(Broker(redis.url)) as broker:
        broker.listen(heard.append)
        eventually(lambda: broker.announce("before") or "before" in heard, 10)
        redis.stop()
        broker.announce("meanwhile")
        redis.start()
        eventually(lambda: broker.announce("after") or "after" in heard, 10)


@pytest.mark.parametrize("variable", ["CELERY_BROKER_URL", "CELERY_BROKER_WRITE_URL"])
def test_another_applications_broker_is_ignored(redis, monkeypatch, variable):
    monkeypatch.setenv(variable, "memory://")
    assert_wake_ups_arrive(redis, redis.url)


def test_a_certificate_from_another_authority_is_refused_by_both(redis, tmp_path):
    url = f"{redis.url.partition('?')[0]}?ssl_ca_certs={certificate(tmp_path)}"
    with closing(Broker(url)) as broker:
        assert not broker.is_up()
    with celery_app(url) as app, pytest.raises(OperationalError, match="CERTIFICATE_VERIFY"):
        app.send_task(TASK, ignore_result=True)


@pytest.mark.parametrize(
    ("option", "named"),
    [
        ("visibility_timeout=9", "visibility_timeout"),
        ("socket_timeout=soon", "socket_timeout"),
        ("ssl_cert_reqs=maybe", "maybe"),
        ("ssl_ca_certs=missing.pem", "missing.pem"),
    ],
)
def test_an_option_that_could_never_work_is_named_at_once(redis, option, named):
    with pytest.raises(ParsegradeError, match=f"PARSEGRADE_REDIS_URL.*{named}"):
        celery_app(f"{redis.url.partition('?')[0]}?{option}")
