import json
import os
import socket
from importlib.metadata import version

import pytest
from django.db import connection

from peaje import cli
from peaje.embedded.postgres import Postgres
from peaje.home import Home, default_path

REPORT = """
import json
from django.conf import settings
from django.contrib.auth.models import User
print(json.dumps({"users": User.objects.count(), "key": str(settings.SECRET_KEY), "debug": settings.DEBUG,
                  "language": settings.LANGUAGE_CODE}))
"""


def test_first_use_by_two_commands_at_once_creates_one_home_silently(peaje):
    both = [peaje.start("shell", "-v0", "-c", REPORT, env={"PEAJE_LANGUAGE": None}) for _ in range(2)]
    outputs = [process.communicate() for process in both]

    assert [stderr for _, stderr in outputs] == ["", ""]
    first, second = (json.loads(stdout) for stdout, _ in outputs)
    assert first == second
    assert len(first.pop("key")) >= 50
    assert first == {"users": 0, "debug": False, "language": "es"}
    assert not Postgres(Home(peaje.home)).is_alive()
    assert not (peaje.home / "logs/valkey.log").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        ([], 0, "  serve "),
        (["--version"], 0, f"peaje {version('peaje')}"),
        (["help", "serve"], 0, "usage: peaje serve"),
        (["srve"], 2, "Did you mean serve?"),
        (["serve", "--port", "70000"], 2, "70000 is not a port number"),
        (["check"], 0, "no issues"),
    ],
)
def test_what_needs_no_database_creates_no_home(peaje, arguments, status, text):
    result = peaje(*arguments)
    assert result.returncode == status
    assert text in (result.stderr if status else result.stdout)
    assert not peaje.home.exists()


@pytest.mark.parametrize("arguments", [["backup", "peaje.backup"], ["verify"]])
def test_backup_and_verify_create_no_home(peaje, tmp_path, arguments):
    result = peaje(*(tmp_path / each if "." in each else each for each in arguments))
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (1, "", [])
    assert f"There is no installation in {peaje.home}," in result.stderr


@pytest.mark.django_db
def test_verify_migrates_no_empty_database(peaje):
    # The test database, with its tables out of sight.
    result = peaje("verify", env={"DATABASE_URL": os.environ["DATABASE_URL"], "PGOPTIONS": "-c search_path=none"})
    assert result.returncode == 1
    assert f"The database {connection.settings_dict['NAME']} holds no installation" in result.stderr


def test_a_refusal_before_the_command_starts_is_json_too(peaje):
    result = peaje("invoices", "--json", env={"DATABASE_URL": "mysql:///peaje"})
    assert result.returncode == 1
    assert "DATABASE_URL" in json.loads(result.stdout)["refused"][0]


def test_a_terminal_without_accents_still_gets_the_output(peaje):
    result = peaje("bill", "--help", env={"PEAJE_LANGUAGE": None, "PYTHONIOENCODING": "ascii"})
    assert (result.returncode, result.stderr) == (0, "")
    assert "?" in result.stdout


def test_wrong_usage_is_told_in_spanish(peaje):
    said = peaje("bill", env={"PEAJE_LANGUAGE": None}).stderr
    assert said.startswith("uso: peaje bill")
    assert "faltan estos argumentos: MONTH" in said


@pytest.mark.parametrize(("arguments", "needed"), [(["soi"], False), (["whatif"], True)])
def test_a_command_can_say_by_its_arguments_what_it_needs(arguments, needed):
    class Study:
        def needs_database(self, arguments):
            return arguments[0] != "soi"

    assert cli._needs(Study(), "needs_database", arguments, default=True) is needed


@pytest.fixture
def closed_port():
    """Ours, so that nothing else can be listening there."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "postgresql://peaje:hunter2@127.0.0.1:{port}/peaje"),
        ("DATABASE_URL", "mysql://peaje:hunter2@127.0.0.1:{port}/peaje"),
        ("DATABASE_URL", "hunter2"),
        ("REDIS_URL", "redis://:hunter2@127.0.0.1:{port}/0"),
        ("PEAJE_LANGUAGE", "fr"),
    ],
)
def test_a_bad_setting_is_named_in_one_line_without_its_password(peaje, closed_port, name, value):
    settings = {"DATABASE_URL": os.environ["DATABASE_URL"], name: value.format(port=closed_port)}
    result = peaje("worker", env=settings)
    assert (result.returncode, result.stdout) == (1, "")
    (line,) = result.stderr.splitlines()
    assert name in line
    assert "hunter2" not in line


def test_a_home_that_is_a_file_is_refused(peaje):
    peaje.home.touch()
    result = peaje("showmigrations")
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert "PEAJE_HOME" in line


@pytest.mark.django_db
def test_a_configured_database_replaces_the_embedded_one(peaje):
    code = "from django.db import connection; print(connection.connection.info.dbname)"
    result = peaje("shell", "-v0", "-c", code, env={"DATABASE_URL": os.environ["DATABASE_URL"]})
    assert result.stdout.strip() == connection.settings_dict["NAME"]
    assert not (peaje.home / "postgres").exists()


REAL = {"DATABASE_URL": "postgresql:///real", "REDIS_URL": "redis+socket:///real"}
DEMO_HOME = {"PEAJE_HOME": f"{default_path()}-demo"}


@pytest.mark.parametrize(
    ("before", "arguments", "after"),
    [
        (REAL, [], DEMO_HOME),
        (REAL, ["--regime", "panama"], DEMO_HOME),
        (REAL, ["--plan"], {"PEAJE_HOME": f"{default_path()}-demo-panama-plan"}),
        (REAL, ["--no-serve", "--regime=uruguay"], {"PEAJE_HOME": f"{default_path()}-demo-uruguay"}),
        (REAL | {"PEAJE_HOME": "/chosen"}, ["--no-serve"], {"PEAJE_HOME": "/chosen"}),
        (REAL, ["--use-configured-servers"], REAL | DEMO_HOME),
    ],
)
def test_the_demo_keeps_away_from_real_data(before, arguments, after):
    environment = dict(before)
    cli.keep_demo_apart(environment, arguments)
    assert environment == after
