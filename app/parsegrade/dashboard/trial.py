"""Try it: a form whose input becomes an ordinary job."""

from fastapi import Request, Response
from starlette.datastructures import FormData, UploadFile

from parsegrade.api.options import AssessOptions
from parsegrade.api.problems import status_of
from parsegrade.api.service import Service, ServiceDep
from parsegrade.api.uploads import Upload
from parsegrade.dashboard.examples import EXAMPLES
from parsegrade.dashboard.pages import page_router, read_form, redirect, text_of
from parsegrade.dashboard.rendering import render
from parsegrade.errors import ParsegradeError
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.browsing_summary import summarise
from parsegrade.store.jobs import delete_job
from parsegrade.store.results import Result, read_results
from parsegrade.store.tables import MAX_NAME

router = page_router()

_LABEL = "try-it"
_WAIT_SECONDS = 10
_KEPT_FILE_BYTES = 1024 * 1024


@router.get("/try")
async def show_form(request: Request, example: str = "") -> Response:
    parses = EXAMPLES[example].parses if example in EXAMPLES else ""
    return await _form(request, parses, _LABEL)


@router.post("/try")
async def grade_form(request: Request, service: ServiceDep) -> Response:
    pasted, file, label = "", b"", _LABEL
    try:
        form = await read_form(request, service.settings.max_body_bytes)
        pasted = text_of(form, "parses").replace("\r\n", "\n")  # the browser's doing
        label = text_of(form, "label")[:MAX_NAME]
        file = await _file_of(form)
        return redirect(request, await _grade(service, file or pasted.encode(), label))
    except ParsegradeError as error:
        message = f"In the uploaded file: {error.message}" if file else error.message
        return await _form(request, pasted or _editable(file), label, status_of(error), message)


async def _form(
    request: Request, parses: str, label: str, status: int = 200, message: str | None = None
) -> Response:
    context = {"parses": parses, "label": label, "message": message, "max_label": MAX_NAME}
    return await render(request, "try.html", status, examples=EXAMPLES, **context)


async def _file_of(form: FormData) -> bytes:
    file = form.get("file")
    content = await file.read() if isinstance(file, UploadFile) else b""
    await form.close()
    return content


def _editable(file: bytes) -> str:
    """A page cannot refill a file input, so a refused file comes back as text, if it is text."""
    try:
        return file.decode("utf-8-sig") if len(file) <= _KEPT_FILE_BYTES else ""
    except UnicodeDecodeError:
        return ""


async def _grade(service: Service, body: bytes, label: str) -> str:
    """The address of the result, or of the job's overview if there are several."""
    if not body.strip():
        raise ParsegradeError("empty-input", "Paste a parse, choose a file or pick an example.")
    job = await service.submit(Upload(body), AssessOptions.model_validate({"label": label}))
    job = await service.wait(job, _WAIT_SECONDS)
    if not job.finished:
        return f"/?job_id={job.id}"
    first = Result.model_validate_json(*await service.query(read_results, job, 0, 1))
    if first.best is None:
        summary = await service.query(summarise, Filters.model_validate({"job_id": job.id}))
        errors = [candidate.error for candidate in first.candidates if candidate.error]
        if errors and summary.verdicts["invalid"] == job.total:
            # With nothing to look at, the place to mend the input is the form.
            await service.change(delete_job, job.id)
            raise ParsegradeError(errors[0].code, errors[0].message)
    return f"/view/{first.id}" if job.total == 1 else f"/?job_id={job.id}"
