"""A distributor's workbook in, and its tariffs out. Nothing is stored."""

from typing import Any

from django.http import FileResponse, HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Button, Page
from peaje.web.kit.read_only import download
from peaje.web.staff.loading.upload_forms import FilesField, FilesInput, OptionsForm
from settlement.files.options import LoadOptions
from settlement.files.readers import Upload
from settlement.files.readers.upload import SUFFIXES
from settlement.intake.row_table import RowTable
from settlement.intake.template import blank_workbook
from settlement.protocol.extras import Extra, check_has
from settlement.rates.models import TariffRun
from settlement.regimes.panama.distribution.reports import study_workbook
from settlement.regimes.panama.distribution.study import study_distribution
from settlement.regimes.panama.distribution.tables import KINDS
from settlement.register.columns import CalendarHalf
from settlement.reports.workbook import CONTENT_TYPE

DISTRIBUTORS = Extra[None]("distributors", gettext_noop("The regime %(regime)s has no distributors' tariffs."))
FILE_OPTIONS = ("decimal", "dates", "encoding", "columns")


def distributors_template(request: HttpRequest) -> FileResponse:
    check_has(DISTRIBUTORS)
    return download(blank_workbook([RowTable(kind) for kind in KINDS]), _("template.xlsx"), CONTENT_TYPE)


class DistributorForm(OptionsForm):
    files = FilesField(  # type: ignore[assignment]
        label=gettext_lazy("Choose a workbook, or drop it here"),
        help_text=gettext_lazy("A CSV file for each table does as well."),
        allow_empty_file=True,
        widget=FilesInput({"accept": ",".join(SUFFIXES)}),
    )
    half_year = ColumnField(
        CalendarHalf,
        gettext_lazy("Half-year"),
        required=False,
        help_text=gettext_lazy("2025-2 is July to December. Left empty, only the allowed revenue is calculated."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {name: self.fields[name] for name in ("files", "half_year", *FILE_OPTIONS)}


class StudyDistributor(OperationView):
    """It answers at once, with no job: the tables are small, and so is the request's limit."""

    name = "distributors"
    title = gettext_lazy("Distributors' tariffs")
    explanation = gettext_lazy(
        "Updates a distributor's generation charges and calculates its allowed revenue, by the regulator's proposal "
        "of January 2016. You get a workbook with every intermediate term. Nothing is stored."
    )
    icon = "calculate"
    permission = "settlement.add_tariffrun"
    needs = DISTRIBUTORS
    form_class = DistributorForm
    template_name = "uploads/distributors.html"

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        """It is in the sidebar, and not among the company's own tariffs."""
        return False

    def preview(self) -> Page:
        template = page_url(TariffRun, "distributors_template")
        return Page(buttons=[Button(_("Download a blank workbook"), template, "download")])

    def perform(self, **values: Any) -> Any:
        uploads, half_year = [Upload(file.name, file.read()) for file in values["files"]], values["half_year"]
        options = LoadOptions(**{name: values[name] for name in FILE_OPTIONS})
        workbook = study_workbook(study_distribution(uploads, half_year, options))
        name = "-".join(filter(None, (_("distributor"), half_year)))
        return download(workbook, f"{name}.xlsx", CONTENT_TYPE)
