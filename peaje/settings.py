"""Django's settings. docs/operations.md lists the environment variables that change them."""

import os
from functools import cache
from pathlib import Path

from django.utils.functional import lazy

from peaje.accounts.settings import *  # noqa: F403
from peaje.addresses import BadSetting, database_settings, mail_settings, queue_url
from peaje.admin_site import UNFOLD as UNFOLD
from peaje.api_settings import API_FAILURES_PER_MINUTE as API_FAILURES_PER_MINUTE
from peaje.api_settings import API_REQUESTS_PER_MINUTE as API_REQUESTS_PER_MINUTE
from peaje.api_settings import REST_FRAMEWORK as REST_FRAMEWORK
from peaje.api_settings import SPECTACULAR_SETTINGS as SPECTACULAR_SETTINGS
from peaje.home import Home
from peaje.schedule import BEAT_SCHEDULE
from peaje.security import STRICT_POLICY, https_settings, strong_secret

_home = Home.current()

DEBUG = False
# Lazy, so that only a command that signs something creates the key, and with it the home.
SECRET_KEY = strong_secret("PEAJE_SECRET_KEY") or lazy(cache(lambda: _home.secret("django")), str)()

INSTALLED_APPS = [
    # First, so that their templates and translations win over the libraries'.
    "peaje",
    "peaje.web",
    "billing",
    "settlement",
    "unfold",
    "unfold.contrib.filters",
    # It leaves the pages for the URLs to import, so that a command does not wait for them.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "pgtrigger",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

PEAJE_WIRING = "peaje.wiring"

DATABASES = {"default": database_settings(_home)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

globals().update(mail_settings())

# Web

ROOT_URLCONF = "peaje.urls"
WSGI_APPLICATION = "peaje.wsgi.application"
MIDDLEWARE = [
    "peaje.access_log.AccessLog",
    "django.middleware.security.SecurityMiddleware",
    "peaje.web.guards.ContentPolicy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "peaje.web.guards.RequestSize",
    "peaje.regime_scope.RegimeMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "peaje.web.staff.access.second_step.SecondStepGate",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "peaje.web.kit.downloads.Workbooks",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "libraries": {"downloads": "peaje.web.kit.downloads"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
STATIC_URL = "/static/"
# Served from the installed packages, so there is no collectstatic step to forget.
WHITENOISE_USE_FINDERS = True

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += os.environ.get("PEAJE_ALLOWED_HOSTS", "").replace(",", " ").split()
globals().update(https_settings())
CONTENT_SECURITY_POLICY = {"DIRECTIVES": STRICT_POLICY}
# Of a whole request, except on the routes that peaje/web/guards.py names.
DATA_UPLOAD_MAX_MEMORY_SIZE = 3_000_000
METRICS_TOKEN = strong_secret("PEAJE_METRICS_TOKEN")

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{check}Validator"}
    for check in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

# Language and time. There is no LocaleMiddleware: the installation chooses, not the browser.

LANGUAGES = [("es", "Español"), ("en", "English")]
LANGUAGE_CODE = os.environ.get("PEAJE_LANGUAGE") or "es"
if LANGUAGE_CODE not in dict(LANGUAGES):
    raise BadSetting(f"PEAJE_LANGUAGE must be es or en, not {LANGUAGE_CODE!r}.")
LOCALE_PATHS = [Path(__file__).parent / "locale"]
FORMAT_MODULE_PATH = "peaje.formats"
# It would also group years and ids. Amounts ask for it: `force_grouping=True`, `floatformat:"2g"`.
USE_THOUSAND_SEPARATOR = False
# Only until the regime is known: pages, commands, tasks and the scheduler follow its clock.
TIME_ZONE = "America/Panama"
USE_TZ = True

# Jobs

# There is no result backend: results are rows in PostgreSQL.
CELERY_BROKER_URL = queue_url(_home)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# By default a worker exits after 100 tries.
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {
    # The sweep sends lost jobs again, so Redis need not track acknowledgements. If it does, a job that outlives
    # a restart of Redis is acknowledged on the old connection, and that kills the worker.
    "ack_emulation": False,
    # By default a Redis that has stopped answering would hold a page or a job for ever.
    "socket_connect_timeout": 5,
    "socket_timeout": 10,
}
# Together: a busy process reserves no message that an idle one could take.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TIMEZONE = TIME_ZONE
CELERY_BEAT_SCHEDULE = BEAT_SCHEDULE

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "peaje.logs.JsonLines"},
        "plain": {"()": "peaje.logs.PlainLines", "fmt": "%(asctime)s %(levelname)s %(name)s %(message)s"},
    },
    "handlers": {
        "home": {"()": "peaje.logs.HomeLog", "formatter": "json"},
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "level": "ERROR"},
    },
    "root": {"handlers": ["home", "stderr"], "level": "INFO"},
}
