"""The child process, ``robustport serve``, and the calls to it."""

from __future__ import annotations

import atexit
import http.client
import json
import os
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

from ._errors import RobustportError
from ._request import Request
from ._schema import Document
from ._tables import Table

COMMAND = Path(__file__).parent / "bin" / ("robustport.exe" if os.name == "nt" else "robustport")

# The tables that were used last are remembered up to these limits, so that they need not be written again.
MOST_TABLES = 64
MOST_TABLE_BYTES = 256 << 20


class ChildDied(RobustportError):
    """The child process ended before it had answered."""


@dataclass(frozen=True)
class Answer:
    ok: bool
    body: bytes
    # result_id lets the child give the same result again, as a page or to be stored.
    result_id: str

    def document(self) -> Document:
        document: Document = json.loads(self.body)
        return document


class Child:
    """One running server. Several threads may call it at once."""

    def __init__(self, db: str | None) -> None:
        self._uploads: list[tuple[Table, str]] = []
        self._lock = threading.Lock()
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the child
        self._last_words = ""
        self.process = self._start(db)
        assert self.process.stdout is not None
        address = urlsplit(self.process.stdout.readline().decode().strip())
        self.process.stdout.close()
        if address.port is None:
            raise self._died()
        self._port = address.port
        self._token = parse_qs(address.query)["token"][0]

    def _start(self, db: str | None) -> subprocess.Popen[bytes]:
        # Only a call's keywords decide its answer: no config file or variable of the command does.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("ROBUSTPORT_")}
        if db is not None:
            # Unlike an argument, a variable does not show a password to the machine's other users.
            environment["ROBUSTPORT_DB"] = db
        try:
            return subprocess.Popen(
                [str(COMMAND), "serve", "--exit-with-stdin", "--config", os.devnull],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._stderr,
                env=environment,
                # Ctrl-C in a terminal is to stop the call, and not the child.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise RobustportError(f"cannot start {COMMAND}: {error.strerror}; install the package with pip") from None

    def ask(self, request: Request) -> Answer:
        answer = self._post(request)
        if not answer.ok and answer.document().get("code") == "unknown-upload":
            # The child has made room for newer uploads.
            with self._lock:
                self._uploads.clear()
            answer = self._post(request)
        return answer

    def _post(self, request: Request) -> Answer:
        body = json.dumps(request.to_json(self._upload))
        return self.call("POST", request.route, body.encode())

    def call(self, method: str, route: str, body: bytes = b"") -> Answer:
        connection = http.client.HTTPConnection("127.0.0.1", self._port)
        try:
            connection.request(method, route, body, {"Authorization": f"Bearer {self._token}"})
            response = connection.getresponse()
            return Answer(response.status == 200, response.read(), response.getheader("Result-Id", ""))
        except (ConnectionError, http.client.HTTPException) as error:
            raise self._died() from error
        finally:
            # After Ctrl-C, this is what tells the child to stop the work.
            connection.close()

    def _upload(self, table: Table) -> str:
        """Returns the name by which the child knows a table, and sends the table if it is new."""
        with self._lock:
            for position, (known, handle) in enumerate(self._uploads):
                if known.same_as(table):
                    self._uploads.insert(0, self._uploads.pop(position))
                    return handle
        answer = self.call("POST", f"/api/uploads?name={quote(table.name)}", table.to_bytes())
        if not answer.ok:
            raise RobustportError(f"{table.name}: {answer.document()['error']}")
        handle = answer.document()["upload"]
        self._remember(table, handle)
        return handle

    def _remember(self, table: Table, handle: str) -> None:
        with self._lock:
            self._uploads = [(table, handle), *self._uploads[: MOST_TABLES - 1]]
            while len(self._uploads) > 1 and sum(known.size for known, _ in self._uploads) > MOST_TABLE_BYTES:
                self._uploads.pop()

    def _died(self) -> ChildDied:
        self.stop()
        message = f"the robustport process ended with status {self.process.returncode}. {self._last_words}"
        return ChildDied(message.strip())

    def release(self) -> None:
        """Closes this process's end of the pipe. The child ends once no process holds it."""
        assert self.process.stdin is not None
        self.process.stdin.close()

    def stop(self) -> None:
        self.release()
        try:
            self.process.wait(timeout=3)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        with self._lock:
            if not self._stderr.closed:
                self._stderr.seek(0)
                self._last_words = self._stderr.read(2000).decode(errors="replace")
                self._stderr.close()


# A server stores in the database that it was started with, so each database has a child of its own.
_children: dict[str | None, Child] = {}
_children_lock = threading.Lock()


def running(db: str | None = None) -> Child:
    """Returns the child, which is started on first use and again if it has died."""
    with _children_lock:
        if db in _children and _children[db].process.poll() is not None:
            _children.pop(db).stop()
        if db not in _children:
            _children[db] = Child(db)
        return _children[db]


def ask(request: Request, db: str | None = None) -> tuple[Child, Answer]:
    """Does a job, and returns the child that has its result."""
    child = running(db)
    try:
        return child, child.ask(request)
    except ChildDied:
        # It may have been killed just before the call. A job stores nothing, so it is safe to repeat.
        child = running(db)
        return child, child.ask(request)


@atexit.register
def _stop_children() -> None:
    for child in _children.values():
        child.stop()


def _leave_children_to_parent() -> None:
    """Lets a forked worker start its own child, and not keep its parent's alive."""
    global _children_lock
    for child in _children.values():
        child.release()
    _children.clear()
    _children_lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_children_to_parent)
