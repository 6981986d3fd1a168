"""An id, a log line and a measurement for each request."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from parsegrade.api.problems import problem
from parsegrade.api.service import Service
from parsegrade.logs import request_id

log = logging.getLogger(__name__)

_PLAIN_ID = re.compile(r"[A-Za-z0-9_.:-]{1,100}")
_METHODS = {"GET", "HEAD", "POST", "PUT", "DELETE"}


class Tracing:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app = app
        self._service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        name = offered if _PLAIN_ID.fullmatch(offered) else secrets.token_hex(8)
        token = request_id.set(name)
        started = time.monotonic()
        status = 0

        async def send_traced(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = name
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        try:
            await self._app(scope, receive, send_traced)
        except Exception:
            log.exception("request failed")
            if not status:  # otherwise the unfinished reply tells the client
                message = f"This is a fault in Parsegrade. The log has it under request {name}."
                await problem(500, "internal-error", message)(scope, receive, send_traced)
        finally:
            self._record(scope, status, time.monotonic() - started)
            request_id.reset(token)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from fixed sets, so that no client can make new series at will.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._service.tally.add("http_requests", method=method, route=route, status=str(status))
        self._service.tally.observe("http_request_seconds", seconds, route=route)
        about = {"method": scope["method"], "path": scope["path"], "status": status}
        level = logging.DEBUG if route.startswith("/health/") else logging.INFO
        log.log(level, "request", extra=about | {"seconds": round(seconds, 4)})
