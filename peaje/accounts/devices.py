"""A user's authenticator, and the recovery codes that stand in for it."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _
from django_otp.models import Device
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from tariffs.refusal import Refusal

RECOVERY_CODES = 10
TOTP_DIGITS = 6


def has_authenticator(user: User) -> bool:
    return TOTPDevice.objects.filter(user=user, confirmed=True).exists()


def recovery_codes_left(user: User) -> int:
    return StaticToken.objects.filter(device__user=user).count()


def remove_devices(user: User) -> None:
    for model in (TOTPDevice, StaticDevice):
        model.objects.filter(user=user).delete()


@transaction.atomic
def enrol(user: User, key: str, code: str) -> tuple[Device, list[str]]:
    """Replace the user's authenticator and recovery codes, if the code shows that the new one holds this key."""
    remove_devices(user)
    device = TOTPDevice.objects.create(user=user, name="authenticator", key=key)
    if not device.verify_token(code):
        raise Refusal(_wrong_code())
    recovery = StaticDevice.objects.create(user=user, name="recovery codes")
    codes = [StaticToken.random_token() for _code in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(StaticToken(device=recovery, token=each) for each in codes)
    return device, codes


def verify(user: User, code: str) -> Device:
    """A code works once. Each wrong one doubles the wait before the next is looked at."""
    model = TOTPDevice if len(code) == TOTP_DIGITS else StaticDevice
    # The refusal comes after the transaction, which must keep the count of failures.
    with transaction.atomic():
        device = model.objects.select_for_update().filter(user=user, confirmed=True).first()
        must_wait = device is not None and not device.verify_is_allowed()[0]
        if device and device.verify_token(code):
            return device
    raise Refusal(_("Too many wrong codes. Wait a little, and try again.") if must_wait else _wrong_code())


def _wrong_code() -> str:
    return _("That code is wrong, or was already used.")
