"""Characters that no database or UTF-8 stream can hold, and quoting of input in messages."""

import re

from parsegrade.errors import ParsegradeError

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
# Persian and Indic words are spelt with zero-width joiners. An escaped backslash is passed over.
_ESCAPED_JOINER = re.compile(r"\\\\|(?<=[^\0-\x7f])\\u(200[cd])")


def storable(text: str) -> str:
    """The text with U+FFFD for each NUL and lone surrogate."""
    return text if text.isascii() and "\0" not in text else _UNSTORABLE.sub("\ufffd", text)


def require_storable(text: str, line: int, column: int = 1) -> None:
    if (not text.isascii() or "\0" in text) and (found := _UNSTORABLE.search(text)):
        code = ord(found[0])
        # Python escapes a byte that it could not decode as one of these.
        is_byte = 0xDC80 <= code <= 0xDCFF
        cause = (
            "this is not in the encoding of the rest; save the input as UTF-8"
            if is_byte
            else f"U+{code:04X} is not a character of text; remove it"
        )
        place = position(text, found.start(), line, column)
        raise ParsegradeError("bad-character", f"{place}: {cause}")


def position(text: str, offset: int, line: int, column: int) -> str:
    """The place of `offset` in a text that itself starts at `line` and `column`."""
    breaks = text.count("\n", 0, offset)
    column = offset - text.rfind("\n", 0, offset) if breaks else column + offset
    return f"line {line + breaks}, column {column}"


def quote(text: str) -> str:
    """A short excerpt that is safe to print."""
    escaped = repr(text if len(text) <= 40 else text[:37] + "...")
    return _ESCAPED_JOINER.sub(
        lambda found: chr(int(found[1], 16)) if found[1] else found[0], escaped
    )


def unquoted(cell: str) -> str:
    """A spreadsheet quotes a cell that holds a quote or a comma, and doubles the quotes in it."""
    if len(cell) > 1 and cell[0] == cell[-1] == '"' and '"' not in cell[1:-1].replace('""', ""):
        return cell[1:-1].replace('""', '"')
    return cell
