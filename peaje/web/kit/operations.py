"""The pages that change something: a form, a permission, and one operation."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import get_resolver
from django.utils.translation import gettext as _
from django.views.generic import FormView

from peaje.web.kit.cells import page_url
from peaje.web.kit.page import Button, Page
from peaje.web.kit.read_only import ReadOnlyAdmin, may_view
from peaje.web.kit.second_yes import SecondYes, as_answered
from settlement.jobs.models import Job
from settlement.jobs.queue import submit
from settlement.log.doubts import Doubted
from settlement.protocol.extras import Extra
from settlement.roles import Role
from tariffs.refusal import Doubt, Refusal


class OperationView(FormView):
    """GET only asks. POST performs, and a refusal comes back as the form's error, and a doubt as a box to tick."""

    # The last part of its URL, and of its URL's name.
    name: ClassVar[str]
    title: ClassVar[Any]
    explanation: ClassVar[Any]
    # For its form's button, where the title is not a verb.
    submit_label: ClassVar[Any] = ""
    icon: ClassVar[str]
    permission: ClassVar[str]
    # The least role that holds its permission. An approver may also do all that a clerk may.
    role: ClassVar[Role] = Role.CLERK
    # A further permission, which only approvers hold, for an option of its form. The operation checks it.
    approver_permission: ClassVar[str] = ""
    # Whether it acts on one row of the list, which is then `target`.
    on_object: ClassVar[bool] = False
    # What the regime must list.
    needs: ClassVar[Extra | None] = None

    form_class: type[forms.Form] = forms.Form
    template_name = "console/operation.html"
    http_method_names = ["get", "head", "post"]
    model_admin: ReadOnlyAdmin = None  # type: ignore[assignment]
    target: Any = None
    second_yes = SecondYes()

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        """Whether to offer its button."""
        return True

    def check_user(self) -> None:
        """Refuses a user who has the permission and yet may not do this. The page then says why, and has no form."""

    def perform(self, **values: Any) -> HttpResponse:
        raise NotImplementedError

    def preview(self) -> Page:
        """What to read before confirming."""
        return Page()

    @property
    def actor(self) -> str:
        return self.request.user.get_username()

    def done(self, message: str, made: Model | None = None) -> HttpResponse:
        """Leads to what the operation made, if the user may see it, and else back to its target."""
        messages.success(self.request, message)
        if made and may_view(self.request, type(made)):
            return redirect(page_url(type(made), "change", made.pk))
        if self.target is None:
            return redirect(self.model_admin.list_url(self.request))
        return redirect(page_url(self.model_admin.model, "change", self.target.pk))

    def warn(self, warnings: Iterable[str]) -> None:
        """For the next page. A doubt is left out, since the user has just answered it."""
        for warning in warnings:
            if not isinstance(warning, Doubt):
                messages.warning(self.request, warning)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not request.user.has_perm(self.permission):
            raise PermissionDenied
        if self.on_object:
            self.target = self.model_admin.require(request, kwargs["object_id"])
        try:
            self.check_user()
        except Refusal as refusal:
            page = Page(errors=refusal.causes, buttons=[Button(_("Go back"), self._back(), "arrow_back")])
            response = self.model_admin.render(request, self._heading(), page)
            response.status_code = 403 if request.method == "POST" else 200
            return response
        with as_answered(request):
            return super().dispatch(request, *args, **kwargs)

    def get_initial(self) -> dict[str, Any]:
        """A link may propose values."""
        return {name: text for name, text in self.request.GET.items() if name in self.form_class.base_fields}

    def form_valid(self, form: forms.Form) -> HttpResponse:
        try:
            return self.perform(**form.cleaned_data)
        except Refusal as refusal:
            return self.refused(form, refusal)

    def refused(self, form: forms.Form, refusal: Refusal) -> HttpResponse:
        if isinstance(refusal, Doubted):
            self.ask(refusal.causes)
        else:
            form.add_error(None, list(refusal.causes))
        return self.form_invalid(form)

    def ask(self, doubts: Iterable[str]) -> None:
        """Adds them to those that the form's one box answers."""
        self.second_yes = SecondYes(list(dict.fromkeys([*self.second_yes.doubts, *doubts])))

    def page(self) -> Page:
        return self.preview()

    def render_to_response(self, context: dict[str, Any], **_options: Any) -> HttpResponse:
        context["back"], page = self._back(), self.page()
        page.warnings = [each for each in page.warnings if each not in self.second_yes.doubts]
        return self.model_admin.render(self.request, self._heading(), page, str(self.template_name), **context)

    def _heading(self) -> str:
        return self.model_admin.name_of(self.target) if self.target else str(self.title)

    def _back(self) -> str:
        page = self.model_admin
        return page_url(page.model, "change", self.target.pk) if self.target else page.list_url(self.request)


class StartJobView(OperationView):
    """Hands the form's values to a job, and leads to the job's page."""

    kind: ClassVar[str]

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        """What the job's page adds once the job is done."""
        return Page()

    @classmethod
    def refusal(cls, request: HttpRequest, job: Job) -> Page:
        """What it adds if the job ended in any other way."""
        return Page()

    def arguments(self, **values: Any) -> dict[str, Any]:
        """The job's, as JSON values."""
        return values

    def perform(self, **values: Any) -> HttpResponse:
        job = submit(self.kind, actor=self.actor, **self.arguments(**values))
        return redirect(page_url(Job, "change", job.pk))


def all_operations() -> list[type[OperationView]]:
    """Those of every page of the admin, which importing the URLs has registered."""
    get_resolver().url_patterns  # noqa: B018
    return [each for page in admin.site._registry.values() for each in getattr(page, "operations", ())]


def job_view(kind: str) -> type[StartJobView] | None:
    return next((each for each in all_operations() if issubclass(each, StartJobView) and each.kind == kind), None)
