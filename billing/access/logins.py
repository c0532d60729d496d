from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class PortalLogin(models.Model):
    """Ties a user to the one agent whose data it sees. It is access, not a fact, so it stays out of the log."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="portal_login")
    agent = models.TextField(_("agent"), db_index=True)
    # Staff have seen the password, so it opens nothing but the page that replaces it.
    password_is_temporary = models.BooleanField(default=True)
    actor = models.TextField(_("created by"))
    created_at = models.DateTimeField(_("created at"), default=timezone.now)

    class Meta:
        verbose_name = _("portal login")
        verbose_name_plural = _("portal logins")

    def __str__(self) -> str:
        return self.user.get_username()


class SentForm(models.Model):
    """A form that had its effect. Sent again, it only leads to where it led."""

    login = models.ForeignKey(PortalLogin, models.CASCADE, related_name="+")
    # Of the key that the form was drawn with, and of what was written in it.
    digest = models.CharField(max_length=64)
    led_to = models.TextField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["login", "digest"], name="one_effect_per_form")]

    def __str__(self) -> str:
        return self.digest
