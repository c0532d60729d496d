"""The Django project: settings, entry point, embedded services and the demo."""

import settlement.moves  # noqa: F401
