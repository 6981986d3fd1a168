"""Running the application under uvicorn."""

import gc
import ipaddress
import logging
import signal
import socket

import uvicorn
from fastapi import FastAPI
from starlette.types import ASGIApp, Receive, Scope, Send

from parsegrade.api.service import Service
from parsegrade.errors import ParsegradeError
from parsegrade.settings import Settings

log = logging.getLogger(__name__)

_GRACE_SECONDS = 20
_KEEP_ALIVE_SECONDS = 75
"""Longer than proxies keep an idle connection, so that none sends on one that we are closing."""


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    """A listening socket. Only loopback may go without keys, unless the settings allow it."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )[0]
        guarded = settings.api_keys or settings.allow_unauthenticated
        if not guarded and not ipaddress.ip_address(address[0]).is_loopback:
            raise ParsegradeError(
                "keys-needed",
                f"Serving on {host} would let anyone in. Set PARSEGRADE_API_KEYS, or, if something "
                "else guards the service, PARSEGRADE_ALLOW_UNAUTHENTICATED=true.",
            )
        # Given the protocol, asyncio turns off Nagle's algorithm, which would add 40 ms a reply.
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except (OSError, UnicodeError) as error:
        raise ParsegradeError(
            "address-unusable", f"Cannot listen on {host}:{port}: {error}. Try --host or --port."
        ) from error
    return listener


def _under(root_path: str, app: ASGIApp) -> ASGIApp:
    """The application at a path prefix, whether or not the proxy strips it from requests."""

    async def prefixed(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["root_path"] = root_path
            if not f"{scope['path']}/".startswith(f"{root_path}/"):
                scope["path"] = root_path + scope["path"]
                scope["raw_path"] = root_path.encode() + scope["raw_path"]
        await app(scope, receive, send)

    return prefixed


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI) -> None:
        service: Service = app.state.service
        if root_path := service.settings.root_path:
            app.servers = [{"url": root_path}]
        config = uvicorn.Config(
            _under(root_path, app) if root_path else app,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        super().__init__(config)
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Requests that wait for a job get their 202 now: the job is safe in the database.
        self._service.waiting_room.close()
        await super().shutdown(sockets)


def run(app: FastAPI, listener: socket.socket) -> None:
    """Serve until SIGINT or SIGTERM, and then finish the requests in hand."""
    server = _Server(app)
    # Uvicorn raises the signal again once it has stopped, which would skip the caller's clean-up.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, server.handle_exit)
    host, port = listener.getsockname()[:2]
    log.info("serving on http://%s:%d", f"[{host}]" if ":" in host else host, port)
    gc.freeze()  # A full collection would walk through every module, in the middle of a request.
    server.run([listener])
