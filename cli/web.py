"""The server behind `paretrail serve`: textual-serve, answering only this computer and its own page."""

import asyncio
import json
import os
import secrets
import shlex
import socket
import subprocess
import sys
import webbrowser
from collections.abc import Sequence
from importlib.resources import files

from aiohttp import web
from aiohttp.typedefs import Handler
from jinja2 import Template
from textual_serve.app_service import AppService
from textual_serve.server import Server

from paretrail.cli.options import SERVED_ARGUMENTS
from paretrail.engine.errors import CommandError

_LOOPBACK, _USUAL_PORT = "127.0.0.1", 8000
_LOCAL_NAMES = (_LOOPBACK, "localhost")
_PATIENCE = 20  # seconds
_POLICY = (
    "default-src 'self'; connect-src 'self' ws://{host}; style-src 'self' 'unsafe-inline'; img-src 'self' data:;"
    " script-src 'self' 'nonce-{nonce}'; frame-ancestors 'none'"
)


def serve(arguments: Sequence[str], port: int | None, browse: bool) -> None:
    """Serve until interrupted. Each browser tab gets its own `paretrail ui` with these arguments."""
    os.environ[SERVED_ARGUMENTS] = json.dumps(list(arguments))
    with _listen(port) as listener:
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"

        def announce(_: str) -> None:
            print(f"Serving on {address}\nPress Ctrl+C to stop.", flush=True)
            if browse:
                webbrowser.open(address)

        web.run_app(_application(), sock=listener, print=announce, shutdown_timeout=1)


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = f"port {port} cannot be used: {os.strerror(error.errno or 0)}"
        raise CommandError(cause, hint="Choose another with --port, or any free one with --port 0.") from None


class _Server(Server):  # type: ignore[misc]  # textual-serve ships no types
    """Ends only after its pages' processes have, so that each saves a running solve and lets go of its file."""

    def __init__(self, command: str) -> None:
        super().__init__(command)
        self._pages: dict[web.WebSocketResponse, asyncio.Task[int]] = {}

    async def _process_messages(self, websocket: web.WebSocketResponse, app_service: AppService) -> None:
        assert app_service._process is not None
        self._pages[websocket] = end = asyncio.create_task(app_service._process.wait())
        end.add_done_callback(lambda _: self._pages.pop(websocket))
        await super()._process_messages(websocket, app_service)

    async def close_pages(self, _: web.Application) -> None:
        if ends := list(self._pages.values()):
            await asyncio.gather(*(page.close() for page in self._pages))
            await asyncio.wait(ends, timeout=_PATIENCE)


async def _application() -> web.Application:
    # -P keeps the working folder's files from being imported.
    words = [sys.executable, "-P", "-m", "paretrail.cli.served"]
    server = _Server(subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words))
    application = web.Application(middlewares=[_guard])
    routes = [web.get("/", _page), web.get("/ws", server.handle_websocket), web.static("/static", server.statics_path)]
    application.add_routes([*routes, web.get("/download/{key}", server.handle_download)])
    application.on_shutdown.append(server.close_pages)
    return application


@web.middleware
async def _guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Refuse other sites, which can make a browser call a loopback port or point a name of their own at it."""
    name, _, port = request.headers.get("Host", "").partition(":")
    if name not in _LOCAL_NAMES or (port and not port.isdecimal()):
        raise web.HTTPForbidden(text=f"paretrail answers only to {' and '.join(_LOCAL_NAMES)}.")
    own = f"http://{request.host}"
    if request.headers.get("Origin", None if request.path == "/ws" else own) != own:
        raise web.HTTPForbidden(text="paretrail answers only to its own page.")
    return await handler(request)


async def _page(request: web.Request) -> web.Response:
    """Give our own page, as textual-serve's fetches a font from the internet."""
    size, nonce = request.query.get("fontsize", ""), secrets.token_hex()
    template = Template(files("paretrail.cli").joinpath("page.jinja").read_text("utf-8"), autoescape=True)
    page = template.render(host=request.host, nonce=nonce, font_size=size if size.isdecimal() else 16)
    policy = {"Content-Security-Policy": _POLICY.format(host=request.host, nonce=nonce)}
    return web.Response(text=page, content_type="text/html", headers=policy)
