"""Templates, and the headers that every page carries."""

import asyncio
import json
import re
from datetime import datetime
from functools import partial

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape
from starlette.requests import Request
from starlette.responses import HTMLResponse

from parsegrade.api.sessions import COOKIE, root_of
from parsegrade.formats.characters import storable
from parsegrade.output import scripts
from parsegrade.syntax.sentences import OWN_SOURCE

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # Under no-referrer, browsers would hide the Origin that tells our forms from others'.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


def _grade(value: float | None) -> str:
    return "\N{EN DASH}" if value is None else f"{value:.1f}"


def _percent(share: float) -> str:
    """Never rounded to a certainty."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _moment(time: datetime) -> str:
    return f"{time.day} {time:%b %Y, %H:%M} UTC"


def _inline_code(text: str) -> Markup:
    """Text in which backticks set off code. One with no partner, as in a quoted word, stays."""
    return Markup().join(
        Markup("<code>{}</code>").format(part) if number % 2 else escape(part)
        for number, part in enumerate(re.split(r"`([^`']+)`", text))
    )


_TEMPLATES = Environment(
    loader=PackageLoader("parsegrade.dashboard"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals["own_source"] = OWN_SOURCE
_TEMPLATES.filters.update(
    grade=_grade,
    percent=_percent,
    moment=_moment,
    inline_code=_inline_code,
    direction=scripts.direction,
    language=scripts.language,
    isolate=scripts.isolate,
    isolate_quotes=scripts.isolate_quotes,
    json=partial(json.dumps, ensure_ascii=False, indent=2),
    signed="{:+.1f}".format,
    thousands="{:,}".format,
)


async def render(
    request: Request, template: str, status: int = 200, **context: object
) -> HTMLResponse:
    """Off the event loop, as a large tree takes a while."""
    context |= {"request": request, "root": root_of(request)}
    context["has_session"] = COOKIE in request.cookies
    page = await asyncio.to_thread(_TEMPLATES.get_template(template).render, context)
    return HTMLResponse(storable(page), status, _HEADERS)
