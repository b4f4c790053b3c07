"""The server of `preview`. It has two addresses, the page and its events, and never opens a file."""

import re
import select
import socket
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from queue import SimpleQueue
from socketserver import ThreadingTCPServer
from urllib.parse import unquote

HOST = "127.0.0.1"
#: The bars that are engraved first where the browser does not say which it shows, and the fewest where it does.
_OPENING, _FEWEST = range(24), 12
_PAGE = re.compile(r"/(?:\?(?:movement=([^&]*))?(?:&bars=(\d{1,6})-(\d{1,6})|&?(whole))?)?", re.ASCII)
#: Seconds between looks at whether a browser still waits, and between signs of life to one that listens.
_LOOK, _PULSE = 0.02, 15


@dataclass(eq=False)
class Request:
    """A wish for the page, which the main thread fulfils."""

    #: Its name. One that no movement has stands for the first.
    movement: str
    #: The indexes of the bars that are needed first, or None for all.
    bars: range | None
    page: bytes = b""
    answered: threading.Event = field(default_factory=threading.Event)
    abandoned: bool = False


class Server(ThreadingTCPServer):
    daemon_threads = True
    # On Windows this would let two programs have one port.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, port: int) -> None:
        super().__init__((HOST, port), _Handler)
        self.port: int = self.socket.getsockname()[1]
        self.requests: SimpleQueue[Request] = SimpleQueue()
        self.version = ""
        self.renewed = threading.Condition()

    def announce(self, version: str) -> None:
        with self.renewed:
            self.version = version
            self.renewed.notify_all()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60

    def handle(self) -> None:
        # A browser may leave at any moment.
        with suppress(OSError):
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """The terminal is for the music's messages."""

    def do_GET(self) -> None:
        # A web site can make its own name lead to this machine, and its scripts could then read the page.
        ports = [f":{self.server.port}", *[""] * (self.server.port == 80)]
        ours = [[f"{name}{port}"] for name in (HOST, "localhost") for port in ports]
        if [host.lower() for host in self.headers.get_all("Host", [])] not in ours:
            self.send_error(HTTPStatus.FORBIDDEN, explain=f"Open http://{HOST}:{self.server.port}/ instead")
        elif self.path == "/events":
            self._events()
        elif found := _PAGE.fullmatch(self.path):
            movement, first, last, whole = found.groups()
            bars = range(int(first), max(int(last) + 1, int(first) + _FEWEST)) if first else _OPENING
            self._page(Request(unquote(movement or ""), None if whole else bars))
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def _page(self, request: Request) -> None:
        self.server.requests.put(request)
        while not request.answered.wait(_LOOK):
            if request.bars is None and self._has_left():
                request.abandoned = True
                return
        self._begin("text/html; charset=utf-8", {"Content-Length": str(len(request.page))})
        self.wfile.write(request.page)

    def _has_left(self) -> bool:
        with suppress(OSError):
            return bool(select.select([self.connection], [], [], 0)[0]) and not self.connection.recv(1, socket.MSG_PEEK)
        return True

    def _events(self) -> None:
        """The version of the inputs, now and whenever it changes."""
        self._begin("text/event-stream", {})
        told = ""
        while True:
            with self.server.renewed:
                if self.server.version == told:
                    self.server.renewed.wait(_PULSE)
                version = self.server.version
            self.wfile.write(b":\n\n" if version == told else f"retry: 500\ndata: {version}\n\n".encode())
            told = version

    def _begin(self, kind: str, headers: dict[str, str]) -> None:
        self.send_response(HTTPStatus.OK)
        usual = {"Content-Type": kind, "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        for name, value in (usual | headers).items():
            self.send_header(name, value)
        self.end_headers()
