"""What each role may do. It is worked out from the models and the operations, and never stored, so it cannot lag."""

from typing import Any

from django.apps import apps
from django.contrib.auth.backends import BaseBackend

from peaje.web.kit.operations import all_operations
from settlement.roles import Role

VIEWED_APPS = ("settlement", "billing")


def permissions_of(role: str) -> set[str]:
    models = (model._meta for app in VIEWED_APPS for model in apps.get_app_config(app).get_models())
    viewing = {f"{model.app_label}.view_{model.model_name}" for model in models}
    every = {operation.permission for operation in all_operations()}
    approving = {operation.permission for operation in all_operations() if operation.role == Role.APPROVER}
    further = {operation.approver_permission for operation in all_operations()} - {""}
    granted: dict[str, set[str]] = {Role.AUDITOR: set(), Role.CLERK: every - approving, Role.APPROVER: every | further}
    return viewing | granted[role]


class RoleBackend(BaseBackend):
    def get_group_permissions(self, user_obj: Any, obj: Any = None) -> set[str]:
        if obj is not None or not (user_obj.is_active and user_obj.is_staff):
            return set()
        # A user object lasts one request, in which a page asks many times.
        if not hasattr(user_obj, "_role_permissions"):
            roles = user_obj.groups.filter(name__in=Role.values).values_list("name", flat=True)
            user_obj._role_permissions = set().union(*map(permissions_of, roles))
        return user_obj._role_permissions

    def has_module_perms(self, user_obj: Any, app_label: str) -> bool:
        return any(name.startswith(f"{app_label}.") for name in self.get_group_permissions(user_obj))
