"""One server for all the commands of a home: the first in starts it, and the last out stops it.

The state is three file locks, which the kernel releases however their holder dies:

    turn   held by the one command that is starting, joining or leaving
    users  shared by every command that is using the server
    alive  inherited by the server's processes, so it is held exactly while one of them lives
"""

import fcntl
import hashlib
import os
import shutil
import signal
import stat
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, ClassVar

from django.utils.translation import gettext as _

from peaje.home import Home
from peaje.signals import stop_signals_ignored
from settlement.full_disk import no_room_for
from tariffs.refusal import Refusal

# Crash recovery and the last checkpoint can be long on a slow disk.
PATIENCE_SECONDS = 300
POLL_SECONDS = 0.005
# A socket's path holds about 100 bytes, so it can lie in neither the home nor TMPDIR.
SOCKETS = Path("/tmp")
OPEN_FILES = Path("/proc/self/fd")
# With less than one of its log segments free, PostgreSQL cannot be relied on to start.
LEAST_FREE_BYTES = 16 * 2**20


class EmbeddedServer(ABC):
    name: ClassVar[str]
    stop_signal: ClassVar[signal.Signals]

    def __init__(self, home: Home) -> None:
        self.home = home
        self._process: subprocess.Popen[bytes] | None = None

    @property
    @abstractmethod
    def url(self) -> str: ...

    @property
    @abstractmethod
    def pid_file(self) -> Path:
        """Written by the server itself, with the process id on its first line."""

    @abstractmethod
    def launch(self, alive: int, log: IO[bytes]) -> subprocess.Popen[bytes]:
        """Start the server in a session of its own, with the descriptor `alive` left open."""

    @abstractmethod
    def answers(self) -> bool: ...

    @property
    def socket_folder(self) -> Path:
        """The same across restarts, different for a copy of the home, and not to be guessed."""
        salt = self.home.secret("sockets") if self.home.has_secret("sockets") else ""
        digest = hashlib.sha256(os.fsencode(self.home.path) + salt.encode()).hexdigest()
        return SOCKETS / f"peaje-{self.name}-{digest[:20]}"

    @contextmanager
    def running(self) -> Iterator[str]:
        """Use the server, and give its URL."""
        self.home.secret("sockets")
        user, sockets = os.getpid(), self.socket_folder
        with self._lock_file("users") as users:
            try:
                with self._turn():
                    self._stop_if_out_of_reach(users)
                    fcntl.flock(users, fcntl.LOCK_SH)
                    self._ensure_started()
                yield self.url
            finally:
                # A forked web worker unwinds through here too, but the lock is its parent's.
                if os.getpid() == user:
                    server = self._where_it_is_now(users)
                    with stop_signals_ignored(), server._turn():
                        if _try_lock(users):
                            server._stop()
                            shutil.rmtree(sockets, ignore_errors=True)
                        fcntl.flock(users, fcntl.LOCK_UN)

    def revive(self) -> None:
        """For a command that is using the server: start it again if it has died."""
        if not self.home.has_secret("sockets"):
            # Starting it would make an empty installation under the old name.
            raise Refusal(_("The home %(home)s was moved or deleted while in use.") % {"home": self.home.path})
        if not self.is_alive():
            with self._turn():
                self._ensure_started()

    def is_alive(self) -> bool:
        with self._lock_file("alive") as alive:
            return not _try_lock(alive)

    def make_socket_folder(self, uid: int, gid: int) -> None:
        self._remove_socket_folder()
        # Fails on anything that is still there, so a folder that another user made is never adopted.
        self.socket_folder.mkdir(mode=stat.S_IRWXU)
        os.chown(self.socket_folder, uid, gid)

    def _remove_socket_folder(self) -> None:
        shutil.rmtree(self.socket_folder, ignore_errors=True)

    def _lock_file(self, role: str) -> IO[bytes]:
        return (self.home.folder("run") / f"{self.name}.{role}").open("ab")

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock_file("turn") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            yield

    def _where_it_is_now(self, users: IO[bytes]) -> "EmbeddedServer":
        """The home may have been renamed, and an open file goes with it."""
        with suppress(OSError):
            file = (OPEN_FILES / str(users.fileno())).readlink()
            if file.exists() and file.parent != (self.home.path / "run").resolve():
                moved = type(self)(Home(file.parents[1]))
                moved._process = self._process
                return moved
        return self

    def _stop_if_out_of_reach(self, users: IO[bytes]) -> None:
        """A server that started under another name of the home listens elsewhere, and would never answer."""
        if self.socket_folder.exists() or not (self.is_alive() and self.pid_file.exists()):
            return
        if not _try_lock(users):
            cause = _(
                "The home %(home)s was renamed or moved while in use, or lost its socket in /tmp. "
                "Stop the commands that are still using it, and try again."
            )
            raise Refusal(cause % {"home": self.home.path})
        self._stop()

    def _ensure_started(self) -> None:
        self._process = None
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            if self.is_alive():
                if self.answers():
                    return
            elif self._process is None:
                self._start()
            else:
                break
            time.sleep(POLL_SECONDS)
        raise self.failure()

    def _start(self) -> None:
        with self._lock_file("alive") as alive, self.home.log(self.name).open("ab") as log:
            fcntl.flock(alive, fcntl.LOCK_EX)
            # Left by a killed server, whose id may since have gone to another process.
            self.pid_file.unlink(missing_ok=True)
            self._process = self.launch(alive.fileno(), log)

    def _stop(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        told = False
        while self.is_alive() and time.monotonic() < deadline:
            # A server that has only just started may not have written its id yet.
            with suppress(FileNotFoundError, ValueError, ProcessLookupError):
                if not told:
                    os.kill(int(self.pid_file.read_bytes().partition(b"\n")[0]), self.stop_signal)
                    told = True
            time.sleep(POLL_SECONDS)
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(timeout=1)
        self._remove_socket_folder()

    def failure(self) -> Refusal:
        log = self.home.log(self.name)
        last_lines = log.read_text(errors="replace").splitlines()[-3:] if log.exists() else []
        message = _("The embedded %(server)s server did not start. Its log is %(log)s.")
        # On a full disk the server cannot write why it failed.
        full = no_room_for(self.home.path).causes if shutil.disk_usage(self.home.path).free < LEAST_FREE_BYTES else ()
        return Refusal(*full, message % {"server": self.name, "log": log}, *last_lines)


def _try_lock(file: IO[bytes]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
