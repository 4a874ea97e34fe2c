"""A proxy that serves the real service under a path, and fails when a test tells it to."""

import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

PREFIX = "/ministry/seatplan"
LOSE_THE_ANSWER = "lose the answer"


class Seen(NamedTuple):
    method: str
    path: str
    headers: dict
    time: float


class Proxy(ThreadingHTTPServer):
    """Each of `faults` meets one request: `LOSE_THE_ANSWER`, or a status and its headers."""

    def __init__(self, service, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.service, self.faults, self.seen = service, [], []
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}{PREFIX}"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def forward(self):
        proxy, body = self.server, self.rfile.read(int(self.headers.get("content-length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        proxy.seen.append(Seen(self.command, self.path, headers, time.monotonic()))
        fault = proxy.faults.pop(0) if proxy.faults else None
        if not self.path.startswith(f"{PREFIX}/"):
            fault = 404, {}
        if isinstance(fault, tuple):
            return self.answer(*fault, b"<h1>A page of the proxy's own</h1>")
        passed = {k: v for k, v in headers.items() if k in ("content-type", "idempotency-key")}
        path = self.path.removeprefix(PREFIX)
        response = proxy.service.request(self.command, path, content=body, headers=passed)
        return None if fault else self.answer(response.status_code, {}, response.content)

    do_GET = do_POST = do_DELETE = forward

    def answer(self, status, headers, body):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
