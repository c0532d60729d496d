"""The settings of logins. docs/access.md explains them."""

from datetime import timedelta

from peaje.security import choice, proxies

REQUIRE_TOTP = bool(choice("PEAJE_REQUIRE_TOTP", "01"))
PROXIES = proxies()

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "peaje.web.staff.permissions.RoleBackend",
]

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# The pair, so that one person's slips lock out no office, and a stranger elsewhere locks out nobody.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "peaje.accounts.throttle.client_address"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_RETRY_AFTER_HEADER = True
AXES_LOCKOUT_TEMPLATE = "staff/locked_out.html"
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
# It would log at every start, and so create the home.
AXES_VERBOSE = False

OTP_TOTP_ISSUER = "Peaje"
