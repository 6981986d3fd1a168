"""What sets a page apart from a route of the API: it takes forms, and its errors are pages too."""

from collections.abc import Callable, Coroutine, Mapping
from http import HTTPStatus
from typing import Any, TypeVar
from urllib.parse import quote

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.types import Message

from parsegrade.api.access import is_valid_key
from parsegrade.api.assess import receive_upload
from parsegrade.api.problems import status_of
from parsegrade.api.service import ServiceDep
from parsegrade.api.sessions import is_same_origin, is_signed_in, root_of
from parsegrade.dashboard.rendering import render
from parsegrade.errors import ParsegradeError

_Model = TypeVar("_Model", bound=BaseModel)


class _Page(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_page(request: Request) -> Response:
            if request.method == "POST" and not is_same_origin(request):
                message = "This form was not sent from Parsegrade's own pages, so it was ignored."
                return await _problem(request, HTTPStatus.FORBIDDEN, message)
            try:
                return await handle(request)
            except ParsegradeError as error:
                if error.code == "unauthorized":
                    return await ask_for_key(request, own_address(request))
                return await _problem(request, HTTPStatus(status_of(error)), error.message)

        return handle_page


def page_router(*, needs_key: bool = True) -> APIRouter:
    dependencies = [Depends(_require_visitor)] if needs_key else []
    return APIRouter(route_class=_Page, dependencies=dependencies, include_in_schema=False)


def own_address(request: Request) -> str:
    """The path and query, without any prefix. Addresses get that only as they are written out."""
    path, root = quote(request.scope["path"]), root_of(request)
    if path.startswith(f"{root}/"):
        path = path.removeprefix(root)
    return f"{path}?{request.url.query}".rstrip("?")


def redirect(request: Request, address: str) -> Response:
    return RedirectResponse(root_of(request) + address, HTTPStatus.SEE_OTHER)


async def ask_for_key(request: Request, back: str, message: str | None = None) -> Response:
    response = await render(request, "login.html", 401, back=back, message=message)
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


async def read_form(request: Request, limit: int) -> FormData:
    """A form of `limit` bytes at most. Starlette alone would spool a file of any size to disk."""
    upload = await receive_upload(request, limit)

    async def replay() -> Message:
        return {"type": "http.request", "body": upload.body}

    try:
        return await Request(request.scope, replay).form(max_files=1, max_part_size=limit)
    except HTTPException as error:
        raise ParsegradeError("bad-form", f"The form cannot be read: {error.detail}") from None


def read_query(model: type[_Model], fields: Mapping[str, object]) -> _Model:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        faults = (f"{fault['loc'][0]}: {fault['msg']}." for fault in error.errors())
        raise ParsegradeError("bad-option", " ".join(faults)) from None


def text_of(form: FormData, name: str) -> str:
    value = form.get(name)
    return value if isinstance(value, str) else ""


async def _require_visitor(request: Request, service: ServiceDep) -> None:
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    has_key = scheme.lower() == "bearer" and is_valid_key(key, service.keys)
    if service.keys and not has_key and not is_signed_in(request, service.keys):
        raise ParsegradeError("unauthorized", "An API key is needed.")


async def _problem(request: Request, status: HTTPStatus, message: str) -> Response:
    title = status.phrase.capitalize()
    return await render(request, "problem.html", status, title=title, message=message)
