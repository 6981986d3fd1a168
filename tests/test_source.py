"""Rules that hold across the whole source."""

import ast
from collections import Counter, defaultdict
from pathlib import Path

import pytest

from parsegrade.error_codes import CODES, page

ROOT = Path(__file__).parents[1]
LISTED = [code for rows in CODES.values() for codes in rows for code in codes.split()]
COMPOSED = {"not-found", "method-not-allowed", "too-many-nodes"}
"""Put together at run time, from an HTTP status or the name of a limit."""


@pytest.fixture(scope="module")
def nodes():
    paths = [*(ROOT / "app").rglob("*.py"), *(ROOT / "workers").rglob("*.py")]
    return [(path, node) for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


def codes_used(nodes):
    """The strings given to an error, or to any function as its `code`. Findings have their own."""
    nodes = [node for path, node in nodes if "findings" not in path.relative_to(ROOT).parts]
    places = {"ParsegradeError": 0, "_ScanError": 0, "Problem": 0}
    for node in nodes:
        if isinstance(node, ast.FunctionDef):
            names = [each.arg for each in node.args.args if each.arg != "self"]
            if "code" in names:
                places[node.name] = names.index("code")
    for node in nodes:
        if isinstance(node, ast.Call) and (name := _called(node)) in places:
            given = [each.value for each in node.keywords if each.arg == "code"]
            for code in given or node.args[places[name] :][:1]:
                choices = [code.body, code.orelse] if isinstance(code, ast.IfExp) else [code]
                yield from (each.value for each in choices if isinstance(each, ast.Constant))


def _called(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", None)


def test_the_table_of_error_codes_has_just_those_that_are_used(nodes):
    used = Counter({*codes_used(nodes), *COMPOSED})
    assert Counter(LISTED) == used, "give each code one row in parsegrade/error_codes.py"


def test_the_page_of_errors_is_made_from_the_table():
    written = (ROOT / "docs/reference/errors.md").read_text(encoding="utf-8")
    assert written == page(), "run python -m parsegrade.error_codes > docs/reference/errors.md"


def test_no_two_public_classes_share_a_name(nodes):
    files = defaultdict(list)
    for path, node in nodes:
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            files[node.name].append(str(path.relative_to(ROOT)))
    del files["Filters"]  # The client's and the store's are one idea.
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}
