import json

import pytest

from parsegrade import Assessor, ParsegradeError
from parsegrade.grading.manifest import ENGLISH, Manifest


@pytest.fixture
def bundle(tmp_path):
    (tmp_path / "anomaly").mkdir()
    (tmp_path / "anomaly" / "dependency.npz").write_bytes(b"rules")
    fields = {"name": "x", "language": "und", "scheme": None, "kinds": ["dependency"]}
    Manifest(**fields, signals=["anomaly"]).seal(tmp_path)
    return tmp_path


def _edit(bundle, **changes):
    path = bundle / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(
    ("harm", "code", "reason"),
    [
        (lambda b: (b / "anomaly/dependency.npz").write_bytes(b"rulez"), "damaged", "checksum"),
        (lambda b: (b / "anomaly/dependency.npz").unlink(), "damaged", "dependency.npz is missing"),
        (lambda b: (b / "manifest.json").write_text("{"), "damaged", "not JSON"),
        (lambda b: _edit(b, kinds=["trees"]), "damaged", "at kinds.0"),
        (lambda b: _edit(b, format=3, kinds=None), "newer", "has format 3"),
        (lambda b: (b / "manifest.json").unlink(), "unreadable", "is not a bundle"),
    ],
)
def test_a_bad_bundle_is_refused_with_the_reason(bundle, harm, code, reason):
    assert Manifest.read(bundle).name == "x"
    harm(bundle)
    with pytest.raises(ParsegradeError, match=reason) as refusal:
        Assessor(bundle)
    assert refusal.value.code == f"{code}-bundle"


def test_the_english_bundle_is_plain_files_within_its_size():
    files = [path for path in ENGLISH.rglob("*") if path.is_file()]
    sizes = [path.stat().st_size for path in files]
    assert sum(sizes) <= 80_000_000
    assert max(sizes) <= 40_000_000
    assert {path.suffix for path in files} <= {".onnx", ".npz", ".json", ".counts", ".md"}
    assert len(Manifest.read().checksums) == len(files) - 2  # All but itself and the model card.
