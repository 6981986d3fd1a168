"""Trading an API key for a session, and ending it."""

import re

from fastapi import Request, Response

from parsegrade.api import sessions
from parsegrade.api.access import is_valid_key
from parsegrade.api.service import ServiceDep
from parsegrade.dashboard.pages import ask_for_key, page_router, read_form, redirect, text_of

router = page_router(needs_key=False)

_FORM_BYTES = 64 * 1024
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


@router.post("/login")
async def log_in(request: Request, service: ServiceDep) -> Response:
    form = await read_form(request, _FORM_BYTES)
    key, back = text_of(form, "key").strip(), text_of(form, "back")
    await form.close()
    if not _OWN_PATH.fullmatch(back):
        back = "/"
    if not is_valid_key(key, service.keys):
        return await ask_for_key(request, back, "That key is not valid. Check it and try again.")
    response = redirect(request, back)
    sessions.sign_in(request, response, key)
    return response


@router.post("/logout")
async def log_out(request: Request) -> Response:
    response = redirect(request, "/")
    sessions.sign_out(request, response)
    return response
