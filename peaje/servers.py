"""Getting the database and the queue ready for a command."""

import os
import pkgutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, OperationalError, ProgrammingError, connection, connections, transaction
from django.utils.translation import gettext as _

from peaje.addresses import database_settings, queue_url
from peaje.embedded.postgres import Postgres
from peaje.embedded.server import EmbeddedServer
from peaje.embedded.valkey import Valkey
from peaje.home import Home
from peaje.logs import trim_logs
from peaje.service_role import may_migrate
from settlement.full_disk import full_disk
from tariffs.refusal import Refusal

MIGRATION_LOCK = int.from_bytes(b"migrate")


@contextmanager
def database(home: Home) -> Iterator[None]:
    trim_logs(home)
    with _unless_configured("DATABASE_URL", Postgres(home)):
        # A new home had no address yet when the settings were read.
        connection.settings_dict.update(database_settings(home))
        try:
            connection.ensure_connection()
        except OperationalError as error:
            message = _("Cannot connect to PostgreSQL (DATABASE_URL): %(cause)s")
            raise Refusal(message % {"cause": _first_line(error)}) from error
        try:
            yield
        finally:
            connections.close_all()


@contextmanager
def installation(home: Home) -> Iterator[None]:
    """The database, if it is there already. A mistyped path must not answer as an installation with nothing in it."""
    configured = os.environ.get("DATABASE_URL")
    # A home that cannot be looked into is refused below, with its cause.
    with suppress(OSError):
        if not configured and not Postgres(home).data.exists():
            cause = _("There is no installation in %(home)s, and none was created. Check PEAJE_HOME and DATABASE_URL.")
            raise Refusal(cause % {"home": home.path})
    with database(home):
        if configured and not _ever_migrated():
            cause = _("The database %(name)s holds no installation. Check DATABASE_URL, or run `peaje migrate`.")
            raise Refusal(cause % {"name": connection.settings_dict["NAME"]})
        yield


@contextmanager
def queue(home: Home) -> Iterator[None]:
    with _unless_configured("REDIS_URL", Valkey(home)):
        settings.CELERY_BROKER_URL = queue_url(home)
        check_queue()
        yield


def check_queue() -> None:
    with queue_client() as client:
        client.ping()


@contextmanager
def queue_client() -> Iterator[Any]:
    from kombu.connection import Connection
    from redis import RedisError

    timeouts = {"socket_connect_timeout": 5, "socket_timeout": 5}
    try:
        with Connection(settings.CELERY_BROKER_URL, transport_options=timeouts) as broker:
            yield broker.channel().client
    except (RedisError, OSError, ValueError) as error:
        message = _("Cannot connect to Redis (REDIS_URL): %(cause)s")
        raise Refusal(message % {"cause": _first_line(error)}) from error


def migrate_if_pending() -> None:
    try:
        pending = pending_migrations()
    except ProgrammingError as error:
        cause = _("This database role has no rights yet. As the owner, run `peaje migrate --service-role ROLE`.")
        raise Refusal(cause) from error
    if pending:
        with migrating():
            if pending_migrations():
                call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


@contextmanager
def migrating() -> Iterator[None]:
    """All the migrations or none, and one command at a time."""
    if not may_migrate():
        raise Refusal(
            _(
                "Migrations must be applied by the database's owner. Run `peaje migrate --service-role ROLE` with "
                "the owner's DATABASE_URL, and then try again."
            )
        )
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [MIGRATION_LOCK])
            yield
    except DatabaseError as error:
        message = _("Cannot migrate the database: %(cause)s")
        raise full_disk(error) or Refusal(message % {"cause": _first_line(error)}) from error


def pending_migrations() -> set[tuple[str, str]]:
    """Compares file names alone: Django's own plan imports every migration."""
    shipped = {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path) / "migrations")])
    }
    if not _ever_migrated():
        return shipped
    with connection.cursor() as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        return shipped - set(cursor.fetchall())


def _ever_migrated() -> bool:
    return "django_migrations" in connection.introspection.table_names()


@contextmanager
def _unless_configured(setting: str, server: EmbeddedServer) -> Iterator[None]:
    with ExitStack() as stack:
        if not os.environ.get(setting):
            try:
                stack.enter_context(server.running())
            except OSError as error:
                message = _("Cannot use %(home)s as the home (PEAJE_HOME): %(cause)s")
                raise full_disk(error) or Refusal(message % {"home": server.home.path, "cause": error}) from error
        yield


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]
