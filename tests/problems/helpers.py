"""A small stand-in for a Netlib problem, a server on loopback, and ways to run the command."""

import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from typer.testing import CliRunner

from solver import Problem
from study.cli import app

ROOT = Path(__file__).parents[2]

# The thesis's §1.1, as a minimisation: −192000 at (30, 10).
STEEL = Problem([-5000, -4200], [[200, 0], [0, 140], [1, 1]], row_upper=[6000, 4000, 40])
STEEL_MPS = b"""NAME steel
ROWS
 N profit
 L mill1
 L mill2
 L hours
COLUMNS
 bands profit -5000 mill1 200
 bands hours 1
 coils profit -4200 mill2 140
 coils hours 1
RHS
 rhs mill1 6000 mill2 4000
 rhs hours 40
ENDATA
"""


def record(name, problem=STEEL, **changes):
    """A row of the catalogue."""
    return {
        "set": "optimal",
        "name": name,
        "rows": str(problem.A.shape[0]),
        "cols": str(problem.A.shape[1]),
        "nonzeros": str(problem.A.nnz),
        "status": "optimal",
        "objective": "-192000",
        "thesis": "",
        "fingerprint": problem.fingerprint(),
        "netlib_path": f"lp/data/{name}",
        "fallback_urls": "",
        **changes,
    }


class Server(ThreadingHTTPServer):
    """`replies[path]` lists what to answer in turn, and its last item repeats.

    An item is the content, a status code, or a function that is given the request's handler.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.replies = {}
        self.asked = []
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if callable(reply):
            reply(self)
        elif isinstance(reply, int):
            self.send_error(reply)
        else:
            self.answer(reply)

    def answer(self, content, status=200, headers=()):
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def invoke(*arguments):
    """Run the command in this process. An exception that would be a traceback fails the test."""
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def start(*arguments, python=(), env=(), **keywords):
    """Start the command as a process of its own."""
    return subprocess.Popen(
        [sys.executable, *python, "-m", "study", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **dict(env)},
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **keywords},
    )


def finish(process):
    """The exit code, standard output and standard error."""
    try:
        out, err = process.communicate(timeout=300)  # long enough to compile
    finally:
        process.kill()
    return process.returncode, out, err
