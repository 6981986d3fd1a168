"""Who may see the pages, and which posts come from them.

The cookie is an expiry time signed with an API key. So it never reveals the key, every process
can check it with no shared state, and withdrawing a key ends its sessions.
"""

import hmac
import time
from collections.abc import Iterable
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import Response

COOKIE = "parsegrade_session"
LIFETIME = 30 * 24 * 3600


def root_of(request: Request) -> str:
    """The prefix under which a proxy serves us, such as `/parsegrade`; or else nothing."""
    return quote(request.scope.get("root_path", "").rstrip("/"))


def _token(key: str, expiry: str) -> str:
    signature = hmac.digest(key.encode(), f"session until {expiry}".encode(), "sha256")
    return f"{expiry}.{signature.hex()}"


def sign_in(request: Request, response: Response, key: str) -> None:
    response.set_cookie(
        COOKIE,
        _token(key, str(int(time.time()) + LIFETIME)),
        max_age=LIFETIME,
        path=root_of(request) or "/",
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )


def sign_out(request: Request, response: Response) -> None:
    response.delete_cookie(COOKIE, path=root_of(request) or "/")


def is_signed_in(request: Request, keys: Iterable[str]) -> bool:
    token = request.cookies.get(COOKIE, "")
    expiry = token.partition(".")[0]
    signed = any(hmac.compare_digest(token.encode(), _token(key, expiry).encode()) for key in keys)
    return signed and int(expiry) > time.time()


def is_same_origin(request: Request) -> bool:
    """Whether the browser says that one of our own pages sent this. No page can forge that."""
    if site := request.headers.get("sec-fetch-site"):
        return site == "same-origin"
    # Over plain HTTP, except on loopback, browsers send only Origin.
    host = request.headers.get("host")
    return request.headers.get("origin") in (f"http://{host}", f"https://{host}")
