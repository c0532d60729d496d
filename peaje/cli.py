"""The `peaje` command: any Django management command, with the servers that it needs around it.

A `Command` class says what it needs, with a flag or a function of the arguments after its name:

    needs_database      true unless it says otherwise
    needs_installation  false unless it says otherwise; if true, it is refused where it would have to create one
    needs_queue         false unless it says otherwise
"""

import argparse
import gc
import io
import json
import os
import sys
from collections.abc import Iterator, MutableMapping, Sequence
from contextlib import ExitStack, contextmanager
from difflib import get_close_matches

import django
from django.core.management import BaseCommand, get_commands, load_command_class
from django.utils.translation import gettext as _

from peaje.addresses import BadSetting
from peaje.home import Home, default_demo_path
from peaje.signals import stop_signals_raised
from peaje.wiring import REGIMES
from settlement.full_disk import full_disk
from tariffs.refusal import Refusal

DONE, REFUSED, WRONG_USAGE = 0, 1, 2
OWN_APPS = ("peaje", "billing", "settlement")
HELP = ("help", "--help", "-h")

# The needs of Django's own commands, which cannot declare them.
WITHOUT_DATABASE = {"check", "compilemessages", "diffsettings", "findstatic", "makemessages", "spectacular"}
WITHOUT_MIGRATING = {"dbshell", "makemigrations", "migrate", "showmigrations", "sqlmigrate"}
WITH_QUEUE = {"demo", "runserver"}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv) or ["help"]
    if words[0] in ("--version", "version"):
        from importlib.metadata import version

        print("peaje", version("peaje"))
        return DONE
    if words[0] in HELP and len(words) > 1:
        words = [words[1], "--help"]
    name, *arguments = words
    if name == "demo":
        keep_demo_apart(os.environ, arguments)
    os.environ["DJANGO_SETTINGS_MODULE"] = "peaje.settings"
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that lacks a character must not turn work already stored into a failure.
        sys.stdout.reconfigure(errors="replace")
    try:
        with stop_signals_raised(), _full_disk_refused():
            _set_up_django()
            _translate_argparse()
            return _dispatch(name, arguments)
    except (Refusal, BadSetting) as refusal:
        print(refusal, file=sys.stderr)
        if "--json" in arguments:
            print(json.dumps({"refused": str(refusal).splitlines(), "warnings": []}, indent=1))
        return REFUSED
    except BrokenPipeError:
        # The reader has gone, as in `peaje invoices | head`. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return REFUSED


@contextmanager
def _full_disk_refused() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if refusal := full_disk(error):
            raise refusal from error
        raise


def _set_up_django() -> None:
    """What is imported lives to the end, so searching it for garbage, now or later, is wasted time."""
    gc.disable()
    try:
        django.setup()
    finally:
        gc.freeze()
        gc.enable()


def _translate_argparse() -> None:
    """It has no other hook than the function that it calls. `locale/argparse_strings.py` lists its messages."""
    vars(argparse)["_"] = _


def keep_demo_apart(environment: MutableMapping[str, str], arguments: list[str]) -> None:
    """The demo's invented data must never land in a real installation by accident."""
    if not environment.get("PEAJE_HOME"):
        environment["PEAJE_HOME"] = str(default_demo_path(_demo_name(arguments)))
    if "--use-configured-servers" not in arguments:
        environment.pop("DATABASE_URL", None)
        environment.pop("REDIS_URL", None)


def _demo_name(arguments: list[str]) -> str:
    """The home is chosen before Django starts. The command itself refuses a wrong name, before the home is made."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--regime", nargs="?")
    parser.add_argument("--plan", action="store_true")
    chosen = parser.parse_known_args(arguments)[0]
    return f"{chosen.regime or next(iter(REGIMES))}{'-plan' if chosen.plan else ''}"


def _dispatch(name: str, arguments: list[str]) -> int:
    if name in HELP:
        print(_overview())
        return DONE
    if name not in get_commands():
        print(_unknown(name), file=sys.stderr)
        return WRONG_USAGE
    _run(name, arguments)
    return DONE


def _run(name: str, arguments: list[str]) -> None:
    from peaje import servers

    command = load_command_class(get_commands()[name], name)
    if get_commands()[name] in OWN_APPS:
        # The checks import every page and route. The tests run them; `peaje check` does too.
        command.requires_system_checks = []
    # Parsed once before any server starts, so that --help and wrong usage exit here.
    command._called_from_command_line = True  # type: ignore[attr-defined]
    command.create_parser("peaje", name).parse_args(arguments)

    home = Home.current()
    with ExitStack() as stack:
        if _needs(command, "needs_database", arguments, default=name not in WITHOUT_DATABASE):
            existing = _needs(command, "needs_installation", arguments, default=False)
            stack.enter_context(servers.installation(home) if existing else servers.database(home))
            if name not in WITHOUT_MIGRATING:
                servers.migrate_if_pending()
        if _needs(command, "needs_queue", arguments, default=name in WITH_QUEUE):
            stack.enter_context(servers.queue(home))
        command.run_from_argv(["peaje", name, *arguments])


def _needs(command: BaseCommand, need: str, arguments: list[str], *, default: bool) -> bool:
    answer = getattr(command, need, default)
    return bool(answer(arguments) if callable(answer) else answer)


def _overview() -> str:
    own = sorted((name, app) for name, app in get_commands().items() if app in OWN_APPS)
    width = max((len(name) for name, app in own), default=0)
    summaries = {name: str(load_command_class(app, name).help).partition("\n")[0] for name, app in own}
    return "\n".join(
        [
            _("Usage: peaje COMMAND [OPTIONS]"),
            "",
            *(f"  {name:{width}}  {summary}" for name, summary in summaries.items()),
            "",
            _("`peaje COMMAND --help` describes a command, and `peaje --version` gives the version."),
            _("Django's commands work too, such as check and changepassword."),
        ]
    )


def _unknown(name: str) -> str:
    message = _("There is no command %(name)s. `peaje --help` lists them.") % {"name": name}
    if close := get_close_matches(name, get_commands(), n=1):
        message += " " + _("Did you mean %(name)s?") % {"name": close[0]}
    return message
