"""JSON text: one value a line, or values that span lines."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from parsegrade.errors import ParsegradeError
from parsegrade.formats.candidates import invalid, pass_over
from parsegrade.formats.json_values import read_value
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Sentence

JSON_START = re.compile(r"""\s*+(?:\{\s*+(?:["'}]|\w+:|$)|\[\s*+(?:[\[{"\]]|$))""")

_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder()


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    """JSON Lines if the first lines look so. Otherwise the text is held in memory whole."""
    numbered = _from_first_value(lines)
    head, filled = [], []
    for number, line in numbered:
        head.append((number, line))
        if line.strip():
            filled.append(line.strip())
        if len(filled) == 3:
            break
    if _is_json_lines(filled):
        yield from _read_records(chain(head, numbered), limits)
    elif head:
        text = "\n".join(line for _, line in chain(head, numbered))
        yield from _read_text(text, head[0][0], limits)


def read_json_lines(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    return _read_records(_from_first_value(lines), limits)


def _from_first_value(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    # Language models put a code fence round their answer.
    numbered = enumerate(("" if line.startswith("```") else line for line in lines), 1)
    for number, line in numbered:
        if JSON_START.match(line) or '":' in line:
            return chain([(number, line)], numbered)
        if line.strip():
            pass_over(line, number)
    return numbered


def _is_json_lines(lines: list[str]) -> bool:
    """From up to three lines. A value that goes on has a bracket, comma or colon at the break."""
    if len(lines) < 2:
        return False
    first, second, *third = lines
    if not first.endswith(("[", "{", ",", ":")):
        return not second.startswith((",", "]", "}", ":"))
    # Or else the first line was cut short, and whole objects follow.
    return all(map(_is_whole_object, [second, *third]))


def _is_whole_object(line: str) -> bool:
    return line[0] + line[-1] == "{}" and line.count("{") == line.count("}")


def _read_records(lines: Iterable[tuple[int, str]], limits: Limits) -> Iterator[Sentence]:
    """A line that cannot be read keeps its place, and the rest go on."""
    for number, line in lines:
        if line.strip():
            try:
                yield from _read_text(line, number, limits)
            except ParsegradeError as error:
                if error.code.startswith("too-many-"):
                    raise
                yield Sentence((invalid(line, error.code, error.message),))


def _read_text(text: str, line: int, limits: Limits) -> Iterator[Sentence]:
    _require_few_values(text, line, limits)
    first_line, end = line, 0
    while (start := _skip_space(text, end)) < len(text):
        line += text.count("\n", end, start)
        try:
            value, end = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            place = f"line {first_line + error.lineno - 1}, column {error.colno}"
            cause = error.msg.removesuffix(" at").removesuffix(" starting")
            if text[error.pos : error.pos + 1] == "'":
                cause = "it looks like Python's printing of a dict; write it with `json.dumps`"
            raise ParsegradeError("bad-json", f"{place}: this is not JSON: {cause}") from None
        except RecursionError:
            raise ParsegradeError("bad-json", f"line {line}: the JSON nests too deeply") from None
        except ValueError:
            raise ParsegradeError("bad-json", f"line {line}: a number is too long") from None
        yield from read_value(value, f"line {line}", limits)
        line += text.count("\n", start, end)


def _skip_space(text: str, offset: int) -> int:
    found = _SPACE.match(text, offset)
    return found.end() if found else offset


def _require_few_values(text: str, line: int, limits: Limits) -> None:
    """A body of nothing but tiny values takes thirty times its size to hold, and holds no parse."""
    if limits.max_bytes is not None and len(text) > 2**20:
        values = text.count(",") + 2 * (text.count("[") + text.count("{"))
        if 4 * values > len(text):
            raise ParsegradeError(
                "too-many-values",
                f"line {line}: the JSON has too many values, or nests too deeply, to be parses",
            )
