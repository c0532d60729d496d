"""The admin of something that only an operation can change."""

from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.utils import unquote
from django.core.exceptions import BadRequest, PermissionDenied
from django.db.models import Model
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from unfold.admin import ModelAdmin

from peaje.web.kit.cells import page_url
from peaje.web.kit.page import Button, Page, Section
from settlement.protocol.extras import Extra, check_has, has
from tariffs.refusal import Refusal

View = Callable[..., HttpResponseBase]


def may_view(request: HttpRequest, model: type[Model]) -> bool:
    return admin.site.get_model_admin(model).has_view_permission(request)


def may_open(request: HttpRequest, model: type[Model], page: str) -> bool:
    """`page` is as for `page_url`."""
    operations = getattr(admin.site.get_model_admin(model), "operations", ())
    operation = next((each for each in operations if each.name == page), None)
    return request.user.has_perm(operation.permission) if operation else may_view(request, model)


def download(content: bytes, name: str, content_type: str, *, inline: bool = False) -> FileResponse:
    name = "".join(char if char.isprintable() else "_" for char in name)
    return FileResponse(BytesIO(content), as_attachment=not inline, filename=name, content_type=content_type)


class ReadOnlyAdmin(ModelAdmin):
    """Django's list, a `Page` in place of its form, and a button for each operation that the user may run."""

    actions = None
    change_list_template = "console/list.html"
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER

    # `OperationView`s, in the order of their buttons. The last button of a page is its main one.
    operations: Sequence[Any] = ()
    # What the regime must list for these pages to be there.
    needs: Extra | None = None

    def page(self, request: HttpRequest, obj: Any) -> Page:
        raise NotImplementedError

    def name_of(self, obj: Any) -> str:
        return str(obj)

    def home_sections(self, request: HttpRequest) -> list[Section]:
        return []

    def list_sections(self, request: HttpRequest) -> list[Section]:
        """What goes under its list."""
        return []

    def routes(self) -> list[URLPattern]:
        """Its other pages, each made by `route`."""
        return []

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        return self.operation_buttons(request)

    def operation_buttons(self, request: HttpRequest, obj: Any = None) -> list[Button]:
        return [
            Button(str(operation.title), page_url(self.model, operation.name, obj and obj.pk), operation.icon)
            for operation in self.operations
            if operation.on_object == (obj is not None)
            and has(operation.needs)
            and request.user.has_perm(operation.permission)
            and operation.applies_to(obj)
        ]

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has(self.needs) and super().has_view_permission(request, obj)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        operations = [
            self._path(
                f"<path:object_id>/{operation.name}/" if operation.on_object else f"{operation.name}/",
                operation.name,
                operation.as_view(model_admin=self),
                operation.needs,
            )
            for operation in self.operations
        ]
        return [*operations, *self.routes(), *super().get_urls()]

    def route(self, pattern: str, name: str, view: View) -> URLPattern:
        """A page for those who may view the list. An `object_id` in the pattern reaches the view as its object."""

        def permitted(request: HttpRequest, object_id: str | None = None, **arguments: Any) -> HttpResponseBase:
            if not self.has_view_permission(request):
                raise PermissionDenied
            objects = [] if object_id is None else [self.require(request, object_id)]
            return view(request, *objects, **arguments)

        return self._path(pattern, name, require_safe(permitted))

    def post_route(self, pattern: str, name: str, view: View) -> URLPattern:
        """Where the form of a `Confirmation` goes. The view itself checks who may send it."""

        def posted(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            if request.method != "POST":
                raise PermissionDenied
            return view(request, **arguments)

        return self._path(pattern, name, posted)

    def require(self, request: HttpRequest, object_id: str) -> Any:
        obj = self.get_object(request, unquote(object_id))
        if not self.has_view_permission(request, obj):
            raise PermissionDenied
        if obj is None:
            raise Refusal(self.missing_cause())
        return obj

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        return super().get_object(request, object_id, from_field) if object_id.isprintable() else None

    def missing_cause(self) -> str:
        return _("What you asked for does not exist.")

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        if not has(self.needs):
            return self._showing_refusals(super().changelist_view)(request)
        if "%00" in request.GET.urlencode():
            raise BadRequest("PostgreSQL cannot search for a NUL.")
        context = {"title": capfirst(self.opts.verbose_name_plural), "buttons": self.list_buttons(request)}
        context["sections"] = self.list_sections(request) if self.has_view_permission(request) else []
        return super().changelist_view(request, context | (extra_context or {}))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if request.method not in ("GET", "HEAD"):
            raise PermissionDenied
        return self._showing_refusals(self._detail)(request, object_id)

    def history_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        """Django's own history would be empty: the page itself has the log's."""
        return self.change_view(request, object_id)

    def render(
        self, request: HttpRequest, title: str, page: Page, template: str = "console/page.html", **context: Any
    ) -> TemplateResponse:
        request.current_app = self.admin_site.name
        context |= {"opts": self.opts, "title": title, "page": page, "buttons": page.buttons}
        headers = {"Refresh": str(page.refresh)} if page.refresh else None
        return TemplateResponse(request, template, self.admin_site.each_context(request) | context, headers=headers)

    def _detail(self, request: HttpRequest, object_id: str) -> HttpResponseBase:
        obj = self.require(request, object_id)
        page = self.page(request, obj)
        page.buttons += self.operation_buttons(request, obj)
        return self.render(request, self.name_of(obj), page)

    def _path(self, pattern: str, name: str, view: View, needs: Extra | None = None) -> URLPattern:
        guarded = self.admin_site.admin_view(self._showing_refusals(view, needs))
        return path(pattern, guarded, name=f"{self.opts.app_label}_{self.opts.model_name}_{name}")

    def _showing_refusals(self, view: View, needs: Extra | None = None) -> View:
        def showing(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            try:
                check_has(self.needs)
                check_has(needs)
                return view(request, *args, **kwargs)
            except Refusal as refusal:
                for cause in refusal.causes:
                    messages.error(request, cause)
                return redirect(self.list_url(request))

        return showing

    def list_url(self, request: HttpRequest) -> str:
        """The list, or the home page for a user who may not see it."""
        return page_url(self.model, "changelist") if self.has_view_permission(request) else reverse("admin:index")
