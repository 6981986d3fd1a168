"""The files of a multipart form."""

from typing import NamedTuple

from python_multipart import FormParser
from python_multipart.multipart import Field, File, parse_options_header

from parsegrade.api.options import AssessOptions
from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote
from parsegrade.formats.charsets import declared_charset

MAX_FILES = 1000


class Part(NamedTuple):
    """`name` is for messages."""

    name: str | None
    data: bytes
    content_type: str = ""

    @property
    def charset(self) -> str | None:
        name = parse_options_header(self.content_type)[1].get(b"charset", b"")
        return declared_charset(name.decode("latin-1"), self.data)


def split_parts(body: bytes, content_type: str) -> list[Part] | None:
    """None if the body is not a form after all."""
    kind, parameters = parse_options_header(content_type)
    boundary = parameters.get(b"boundary")
    if kind.lower() != b"multipart/form-data" or not boundary or b"--" + boundary not in body:
        return None
    parts: list[Part] = []
    ended: list[bool] = []

    def add(name: bytes | None, data: bytes, content_type: str | None) -> None:
        if len(parts) == MAX_FILES:
            raise ParsegradeError("too-many-files", f"A form may hold {MAX_FILES:,} files at most.")
        parts.append(Part(quote((name or b"").decode(errors="replace")), data, content_type or ""))

    def add_field(field: Field) -> None:
        if (name := (field.field_name or b"").decode("latin-1")) in AssessOptions.model_fields:
            raise ParsegradeError(
                "bad-option", f"'{name}' came as a form field. Put it in the URL: ?{name}=..."
            )
        add(field.field_name, field.value or b"", field.content_type)

    def add_file(file: File) -> None:
        file.file_object.seek(0)
        add(file.file_name or file.field_name, file.file_object.read(), file.content_type)

    try:
        FormParser(
            "multipart/form-data",
            add_field,
            add_file,
            on_end=lambda: ended.append(True),
            boundary=boundary,
            config={"MAX_MEMORY_FILE_SIZE": len(body)},
        ).write(body)
    except ValueError as error:
        raise ParsegradeError("bad-multipart", f"The multipart body is broken: {error}") from None
    if not ended:
        raise ParsegradeError("bad-multipart", "The multipart body lacks its closing boundary.")
    # A browser sends an empty part for each input that was left blank.
    if not (filled := [part for part in parts if part.data]):
        raise ParsegradeError("empty-input", "The form holds no file.")
    return filled
