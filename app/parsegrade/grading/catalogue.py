"""The models that ship in the package, by name."""

from pathlib import Path

from parsegrade.errors import ParsegradeError

BUNDLES = Path(__file__).parents[1] / "bundles"
ENGLISH = BUNDLES / "en"


def shipped_names() -> list[str]:
    return sorted(path.parent.name for path in BUNDLES.glob("*/manifest.json"))


def canonical_name(name: str) -> str:
    """The name that results record."""
    return "en-1" if name == "en" else name


def find_bundle(model: str | Path | None) -> Path:
    """The folder of a bundle, given its name or its folder. A user's own folder comes first."""
    folder = Path(model or ENGLISH)
    if (folder / "manifest.json").exists():
        return folder
    for name in shipped_names():
        if canonical_name(name) == canonical_name(str(model)):
            return BUNDLES / name
    if not folder.exists():
        names = ", ".join(shipped_names())
        cause = f"{folder} is not a bundle: it is neither a folder nor one of the models {names}"
        raise ParsegradeError("unreadable-bundle", cause)
    return folder


def fetch(folder: Path) -> None:
    """Download and prepare the bundle's pretrained encoder, if it has one and that is needed."""
    if (judge := folder / "ensemble" / "judge").exists():
        from parsegrade.networks.pretrained.cache import prepared  # Slow to import.

        prepared(judge)
