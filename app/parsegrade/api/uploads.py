"""From a request's body to batches. Nothing here needs the server, so another process can do it."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

from parsegrade.api.multipart import Part, split_parts
from parsegrade.api.options import AssessOptions
from parsegrade.errors import ParsegradeError
from parsegrade.formats.compression import decompress
from parsegrade.formats.decoding import error_in
from parsegrade.formats.reading import read_bytes
from parsegrade.settings import Settings
from parsegrade.store.packing import PackedBatch, pack
from parsegrade.syntax.sentences import Sentence


@dataclass(frozen=True)
class Upload:
    """A body as it came: one file, or a multipart form of several."""

    body: bytes
    content_type: str = ""

    def files(self, max_bytes: int) -> list[Part]:
        """Once it is known that together they unpack within bounds."""
        files = split_parts(self.body, self.content_type) or [
            Part(None, self.body, self.content_type)
        ]
        size = 0
        for name, data, _ in files:
            try:
                size += len(decompress(data, max_bytes))
            except ParsegradeError as error:
                raise _in_file(name, error) from None
            if size > max_bytes:
                raise ParsegradeError(
                    "body-too-large",
                    f"The files unpack to more than {max_bytes:,} bytes. Send them apart.",
                )
        return files


class Reading(NamedTuple):
    batches: list[PackedBatch]
    digest: str


def read_upload(upload: Upload, options: AssessOptions, settings: Settings) -> Reading:
    limits = settings.limits
    sentences: list[Sentence] = []
    # Of the files and not the body, since a retry picks another multipart boundary.
    digest = hashlib.sha256(ascii((options.format, options.source)).encode())
    for file in upload.files(settings.max_body_bytes):
        digest.update(hashlib.sha256(file.data).digest())
        charset = options.charset or file.charset
        try:
            sentences += read_bytes(
                file.data,
                format=options.format,
                source=options.source,
                charset=charset,
                limits=limits,
            )
        except ParsegradeError as error:
            raise _in_file(file.name, error) from None
        if limits.max_sentences is not None and len(sentences) > limits.max_sentences:
            raise ParsegradeError(
                "too-many-sentences",
                f"The files hold more than {limits.max_sentences:,} sentences. Send them apart.",
            )
    return Reading(list(pack(sentences, settings.batch_words)), digest.hexdigest())


def _in_file(name: str | None, error: ParsegradeError) -> ParsegradeError:
    return error if name is None else error_in(name, error)
