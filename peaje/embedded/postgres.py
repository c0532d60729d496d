"""PostgreSQL, on a private unix socket."""

import os
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import IO
from urllib.parse import quote

from peaje.embedded.account import Account
from peaje.embedded.programs import postgres_programs, postgres_version
from peaje.embedded.server import OPEN_FILES, EmbeddedServer
from peaje.home import Home

PORT = 5432  # Only names the socket file.
# Either knows that Ó is the capital of ó. The first needs no locale of the machine's.
BUILT_IN_CASES = ["--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
SYSTEM_CASES = ["--lc-ctype=C.UTF-8"]


class Postgres(EmbeddedServer):
    name = "postgres"
    stop_signal = signal.SIGINT  # The "fast" shutdown: roll back, checkpoint, exit.

    def __init__(self, home: Home, *, durable: bool = True) -> None:
        super().__init__(home)
        self.data = home.path / "postgres"
        self.durable = durable

    @property
    def url(self) -> str:
        return f"postgresql://peaje@{quote(str(self.socket_folder), safe='')}:{PORT}/postgres"

    @property
    def pid_file(self) -> Path:
        return self.data / "postmaster.pid"

    def answers(self) -> bool:
        from psycopg import pq

        # Asked sooner, the server would log a FATAL line at every start.
        with suppress(OSError):
            if self.pid_file.read_bytes().split()[-1:] != [b"ready"]:
                return False
        return bool(pq.PGconn.ping(f"{self.url}?connect_timeout=5".encode()) == pq.Ping.OK)

    def launch(self, alive: int, log: IO[bytes]) -> subprocess.Popen[bytes]:
        account = Account.for_data(self.data)
        made_by = self.data / "PG_VERSION"
        programs = postgres_programs(account, int(made_by.read_text()) if made_by.exists() else None)
        if not self.data.exists():
            self._create(programs, account, alive, log)
        self.make_socket_folder(account.uid, account.gid)
        settings = {
            "listen_addresses": "",
            "port": PORT,
            "unix_socket_directories": self.socket_folder,
            "unix_socket_permissions": "0700",
            # Any command may start and stop the server, which is not worth a dozen lines each time.
            "log_min_messages": "fatal",
            # Containers give /dev/shm little room, and a killed server would leave its files there.
            "dynamic_shared_memory_type": "mmap",
            # Debian's build would spend longer compiling a query than running it.
            "jit": "off",
            **({} if self.durable else {"fsync": "off"}),
        }
        options = [f"--{name}={value}" for name, value in settings.items()]
        return _spawn(programs / "postgres", options, self.data, account, alive, log)

    def _create(self, programs: Path, account: Account, alive: int, log: IO[bytes]) -> None:
        """Under another name until it is whole, so that an interrupted first use does no harm."""
        draft = self.data.with_suffix(".new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        options = [
            "--username=peaje",
            # The socket's folder admits only this account and root.
            "--auth-local=trust",
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale=C",
            *(BUILT_IN_CASES if postgres_version(programs, account) >= 17 else SYSTEM_CASES),
            "--no-instructions",
            *([] if self.durable else ["--no-sync"]),
        ]
        with _spawn(programs / "initdb", options, draft, account, alive, log) as initdb:
            if initdb.wait() != 0:
                raise self.failure()
        draft.rename(self.data)


def _spawn(
    program: Path, options: list[str], data: Path, account: Account, alive: int, log: IO[bytes]
) -> subprocess.Popen[bytes]:
    account.take(data)
    opened = os.open(data, os.O_RDONLY | os.O_DIRECTORY)
    # Through an open descriptor, the account reaches its data without passing the folders above it,
    # which may be root's alone and must stay so.
    path = OPEN_FILES / str(opened) if OPEN_FILES.is_dir() else data
    try:
        return subprocess.Popen(
            [program, "-D", path, *options],
            cwd="/",
            env={"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=(alive, opened),
            start_new_session=True,
            **account.process_options(),
        )
    finally:
        os.close(opened)
