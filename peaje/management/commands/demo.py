import time
from argparse import ArgumentParser
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from django.db.models import Count, Sum
from django.utils.translation import gettext as _

from billing.documents.models import Document
from peaje.accounts.users import ADMINISTRATOR, ROLES
from peaje.demo.stage import Logins, StaffLogin, Stage, new_logins, require_no_other_demo, require_nothing_real
from peaje.home import Home
from peaje.management.arguments import port
from peaje.processes import DEFAULT_PORT, LOOPBACK, free_port, running_workers, serve
from settlement import command
from settlement.planning.kinds import PLANNING
from settlement.protocol.active import regime_named
from settlement.protocol.in_force import REGIME, RegimeName
from settlement.protocol.regime import Regime
from settlement.reports.report import Report


def _staff_line(login: StaffLogin) -> str:
    user, password = _("user: %(username)s") % vars(login), _("password: %(password)s") % vars(login)
    return f"  {ROLES[login.role]!s:15}{user:22}{password}"


class Command(command.Command):
    help = _("Settle a demonstration market in a home of its own, and serve it.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help=_("stop after the summary"))
        parser.add_argument("--regime", choices=[name.value for name in RegimeName], default=REGIME.default.value)
        parser.add_argument("--plan", action="store_true", help=_("make the tariff's scenarios with a dispatch plan"))
        parser.add_argument("--port", type=port, metavar="N", help=_("by default 8000, or a free one if that is taken"))
        parser.add_argument(
            "--use-configured-servers", action="store_true", help=_("use DATABASE_URL and REDIS_URL; it must be empty")
        )

    def handle(self, **options: Any) -> None:
        self.port = options["port"] or free_port(DEFAULT_PORT)
        super().handle(**options)
        if not options["no_serve"]:
            serve(self.port)

    def regime(self, options: Mapping[str, Any]) -> Regime:
        return regime_named(options["regime"])

    def run(self, **options: Any) -> command.Output:
        require_nothing_real()
        require_no_other_demo(options["regime"])
        if options["plan"]:
            PLANNING.of(self.regime(options))
        story = import_module(f"peaje.demo.{options['regime']}{'_plan' if options['plan'] else ''}_story")
        started = time.monotonic()

        def say(step: str) -> None:
            self.note(f"[{time.monotonic() - started:4.0f} s] {step}")

        say(_("Starting the Celery workers"))
        with running_workers() as workers:
            stage = Stage(say, workers.check)
            year = story.play(stage)
            stage.finish()
        logins, home = new_logins(story.CAST.shown_agent), Home.current().path
        months = Document.objects.values_list("month").annotate(Count("number"), Sum("total")).order_by("month")
        billed = Report(_("What was billed"), [_("Month"), _("Documents"), _("Total")], list(months))
        data = {"year": year, "home": str(home), "documents": Document.objects.count(), "logins": logins}
        way_in = self._way_in(logins, str(home), serving=not options["no_serve"])
        return command.Output(data, [billed, f"{_(story.INVENTED)}\n{way_in}"])

    def _way_in(self, logins: Logins, home: str, *, serving: bool) -> str:
        site = f"http://{LOOPBACK}:{self.port if serving else DEFAULT_PORT}"
        documents = Document.objects.filter(agent=logins.agent).order_by("position")
        number = documents.values_list("number", flat=True).last()
        lines = [
            _("Home: %(home)s") % {"home": home},
            "",
            _("Staff: %(url)s") % {"url": f"{site}/admin/"},
            *map(_staff_line, (StaffLogin(ADMINISTRATOR, logins.username, logins.password), *logins.colleagues)),
            "",
            _("Agent %(agent)s: %(url)s") % {"agent": logins.agent, "url": f"{site}/portal/"},
            "  " + _("user: %(username)s") % {"username": logins.portal_username},
            "  " + _("password: %(password)s") % {"password": logins.portal_password},
            f"  API: {site}/api/v1/docs/",
            f"  curl -OJ -H 'Authorization: Bearer {logins.token}' {site}/api/v1/invoices/{number}/pdf/",
        ]
        if not serving:
            lines += ["", _("To serve it, run `peaje serve` with PEAJE_HOME set to that home.")]
        return "\n".join([*lines, ""])
