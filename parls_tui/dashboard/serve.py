"""Shows the dashboard in a browser.

Whoever reaches it can read and write the user's files, so the address holds a secret: other web
pages, other users of the machine and other hosts do not know it.
"""

from __future__ import annotations

import secrets
import shlex
import socket
import sys
from collections.abc import Sequence
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler
from textual_serve.server import Server

from parls.errors import InputError

_PAGE_FOLDER = Path(__file__).parent / "page"
# The page loads nothing from elsewhere, and cannot be framed.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' data: blob:; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
}


class GuardedServer(Server):
    def __init__(self, arguments: Sequence[str]) -> None:
        # -P: a module in the folder being served must not replace one of ours.
        command = [sys.executable, "-P", "-m", "parls_tui.dashboard", *arguments]
        super().__init__(f"exec {shlex.join(command)}", title="Par-LS", templates_path=_PAGE_FOLDER)
        self.secret = secrets.token_urlsafe(16)

    async def application(self) -> web.Application:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            own = f"http://{request.host}"
            given = request.path.split("/")[1].encode(errors="replace")
            if not secrets.compare_digest(given, self.secret.encode()):
                raise web.HTTPForbidden(text="Open the whole address that parls-tui printed.")
            if request.headers.get("Origin", own) != own:
                raise web.HTTPForbidden(text="Other web pages may not use the dashboard.")
            self.public_url = own  # So that links work through a tunnel or from another host.
            return await handler(request)

        async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        outer = web.Application(middlewares=[guard])
        outer.on_response_prepare.append(add_headers)
        outer.add_subapp(f"/{self.secret}/", await self._make_app())
        return outer

    async def on_startup(self, app: web.Application) -> None:
        """Leaves out the library's banner, whose address lacks the secret."""


def serve(arguments: Sequence[str], host: str, port: int) -> None:
    """Each browser tab gets a dashboard of its own, started with `arguments`."""
    is_ipv6 = ":" in host
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if is_ipv6 else socket.AF_INET
        )
    except (OSError, TypeError) as error:
        raise InputError(
            f"cannot listen on {host}, port {port}: {error}. Choose another --host or --port."
        ) from None
    server = GuardedServer(arguments)
    name = f"[{host}]" if is_ipv6 else host
    address = f"http://{name}:{listener.getsockname()[1]}/{server.secret}/"
    print(f"Open {address}", flush=True)
    print("Anyone with this address can use your files. Ctrl+C ends the server.", flush=True)
    web.run_app(server.application(), sock=listener, print=None, shutdown_timeout=1)
