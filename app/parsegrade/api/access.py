"""API keys."""

import hashlib
import hmac
from collections.abc import Iterable
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from parsegrade.api.service import ServiceDep
from parsegrade.api.sessions import is_signed_in
from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable

_BEARER = HTTPBearer(auto_error=False, description="A key from PARSEGRADE_API_KEYS, if it is set.")


def is_valid_key(offered: str, keys: Iterable[str]) -> bool:
    """In constant time: digests hide a key's length, and every key is tried."""
    digest = _digest(offered)
    return sum(hmac.compare_digest(digest, _digest(key)) for key in keys) > 0


async def require_key(
    request: Request,
    service: ServiceDep,
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> None:
    if not service.keys or (bearer and is_valid_key(bearer.credentials, service.keys)):
        return
    # A browser sends the dashboard's cookie unasked, so the cookie may only read.
    if request.method in ("GET", "HEAD") and is_signed_in(request, service.keys):
        return
    cause = "The API key is not valid." if bearer else "An API key is needed."
    raise ParsegradeError("unauthorized", f"{cause} Send one as 'Authorization: Bearer KEY'.")


def _digest(key: str) -> bytes:
    return hashlib.sha256(storable(key).encode()).digest()
