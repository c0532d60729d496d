from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from peaje.accounts import devices
from peaje.accounts import users as accounts
from settlement import command
from settlement.register.columns import Text, quoted
from tariffs.refusal import Refusal


class Command(command.Command):
    help = _("Create a staff login, change its role, or let its user back in.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", type=command.argument(Text("name")), metavar="NAME")
        parser.add_argument("--role", choices=list(accounts.ROLES), help=_("needed for a new user"))
        parser.add_argument("--reset-password", action="store_true", help=_("make a new password, and show it once"))
        parser.add_argument("--unlock", action="store_true", help=_("end a lock-out now"))
        parser.add_argument("--reset-totp", action="store_true", help=_("forget a lost authenticator and its codes"))

    @transaction.atomic
    def run(self, **options: Any) -> command.Output:
        name, role = options["name"], options["role"]
        user = User.objects.filter(username=name).first()
        needs_password = user is None or options["reset_password"]
        if user is None:
            if role is None:
                raise Refusal(_("There is no user %(name)s. --role creates one.") % {"name": quoted(name)})
            user = accounts.create_staff(name, role)
        elif role:
            if not user.is_staff:
                raise Refusal(_("%(name)s is not a staff login, and cannot take a role.") % {"name": name})
            accounts.give_role(user, role)

        role = accounts.role_of(user)
        lines = [f"{user.username}: {accounts.ROLES.get(role or '', _('No role'))}"]
        if options["unlock"]:
            accounts.unlock(user)
            lines.append(_("The user can try again now."))
        if options["reset_totp"]:
            devices.remove_devices(user)
            lines.append(_("The authenticator and the recovery codes no longer work."))
        password = accounts.new_password(user) if needs_password else None
        if password:
            lines += [_("password: %(password)s") % {"password": password}, _("Keep it: it cannot be shown again.")]
        warnings = [] if user.is_active else [_("The user is inactive, and cannot log in.")]
        return command.Output({"user": user.username, "role": role, "password": password}, lines, warnings)
