"""The look of the admin. The settings import this, so it imports no model."""

from typing import Any

from django.templatetags.static import static
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

# Lightness and chroma of each shade of one blue.
SHADES = {
    50: (97, 0.013),
    100: (93, 0.03),
    200: (88, 0.055),
    300: (80, 0.09),
    400: (71, 0.125),
    500: (60, 0.145),
    600: (49, 0.135),
    700: (43, 0.12),
    800: (37, 0.1),
    900: (31, 0.08),
    950: (24, 0.06),
}


UNFOLD: dict[str, Any] = {
    "SITE_TITLE": "Peaje",
    "SITE_HEADER": "Peaje",
    "SITE_URL": None,
    "SITE_SYMBOL": "bolt",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": lambda request: static("peaje/icon.svg")}],
    "COLORS": {"primary": {str(shade): f"oklch({light}% {chroma} 254)" for shade, (light, chroma) in SHADES.items()}},
    "STYLES": [lambda request: static("console/console.css")],
    "DASHBOARD_CALLBACK": "peaje.web.staff.home.page.home_context",
    "ACCOUNT": {
        "navigation": [
            {"title": _("Change my password"), "link": reverse_lazy("admin:password_change")},
            {"title": _("Two-step verification"), "link": reverse_lazy("second_step:enrol")},
        ]
    },
    "SIDEBAR": {"navigation": "peaje.web.staff.menu.navigation"},
}
