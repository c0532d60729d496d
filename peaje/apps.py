from importlib import import_module

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


class PeajeConfig(AppConfig):
    name = "peaje"

    def ready(self) -> None:
        # The other packages declare shared tasks, which need this app to be the current one.
        import_module("peaje.celery")
        post_migrate.connect(import_module("peaje.accounts.users").create_groups, apps.get_app_config("auth"))
