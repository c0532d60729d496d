"""Real servers for the tests. Each pytest process has its own, started by the first test that needs them."""

import gc
import os
import subprocess
import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from django.contrib import admin
from django.db import connection
from django.db.backends.postgresql.operations import DatabaseOperations
from hypothesis import HealthCheck, settings

from peaje.celery import app
from peaje.embedded.postgres import Postgres
from peaje.embedded.valkey import Valkey
from peaje.home import Home
from peaje.processes import running_workers

settings.register_profile(
    "peaje", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("peaje")


def pytest_configure():
    # Some tests are made from the admin's pages, before any request has imported them.
    admin.autodiscover()


def pytest_collection_finish():
    # What is imported lives to the end, and would be searched for garbage thousands of times.
    gc.freeze()


@pytest.fixture(scope="session")
def servers():
    with ExitStack() as stack:
        if not os.environ.get("PEAJE_TEST_DATABASE_URL"):
            os.environ["DATABASE_URL"] = stack.enter_context(Postgres(Home.current(), durable=False).running())
        os.environ["REDIS_URL"] = stack.enter_context(Valkey(Home.current()).running())
        yield


@pytest.fixture(scope="session")
def django_db_modify_db_settings(servers, django_db_modify_db_settings_parallel_suffix):
    """pytest-django's hook before it creates the test database."""


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup):
    """Point child processes at the test database, and let the flush between tests past the guards."""
    flush = DatabaseOperations.execute_sql_flush

    def flush_without_triggers(self, statements):
        flush(self, ["SET LOCAL session_replication_role = replica", *statements])

    url = urlsplit(os.environ["DATABASE_URL"])._replace(path="/" + connection.settings_dict["NAME"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DATABASE_URL", url.geturl())
        patch.setattr(DatabaseOperations, "execute_sql_flush", flush_without_triggers)
        yield


@pytest.fixture
def worker(transactional_db):
    """A real Celery worker, in another process, on the test database and an emptied queue."""
    with app.connection_for_write() as broker:
        broker.default_channel.client.flushdb()
    with running_workers(concurrency=2):
        yield


class Peaje:
    """Runs the real command, in a home of its own. `env` adds variables, and None removes one."""

    def __init__(self, home):
        self.home = home
        self.started = []

    def __call__(self, *arguments, env=None, timeout=300, **options):
        process = self.start(*arguments, env=env, **options)
        stdout, stderr = process.communicate(timeout=timeout)
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def start(self, *arguments, env=None, **options):
        """The command as a `Popen`, which is stopped when the test ends."""
        alone = {"PEAJE_HOME": self.home, "DATABASE_URL": None, "REDIS_URL": None}
        variables = {**os.environ, **alone, **(env or {})}
        process = subprocess.Popen(
            [sys.executable, "-m", "peaje", *map(str, arguments)],
            env={name: str(value) for name, value in variables.items() if value is not None},
            text=True,
            **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        )
        self.started.append(process)
        return process

    def stop(self):
        for process in self.started:
            with process:
                process.terminate()


@pytest.fixture
def peaje(tmp_path):
    command = Peaje(tmp_path / "peaje home")
    yield command
    command.stop()
