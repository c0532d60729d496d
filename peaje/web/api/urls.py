from django.urls import path, re_path
from django.views.generic import RedirectView

from billing.declarations.extra import PEAK_DECLARATIONS
from billing.tax.tables import TAX_FILES
from peaje.web.api import (
    claims,
    declarations,
    invoices,
    metering,
    points,
    reference,
    statement,
    tariffs,
    tax_files,
    tokens,
    true_ups,
)
from peaje.web.api.agent_view import UnknownRoute
from peaje.web.api.routes import served

app_name = "api"

# A point's code may hold a slash.
READINGS = "points/<path:point>/readings/<str:month>/"

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api:docs")),
    path("invoices/", served(get=invoices.list_invoices), name="invoices"),
    path("invoices/<str:number>/", served(get=invoices.get_invoice), name="invoice"),
    path("invoices/<str:number>/pdf/", served(get=invoices.get_invoice_pdf), name="invoice-pdf"),
    path("invoices/<str:number>/xlsx/", served(get=invoices.get_invoice_workbook), name="invoice-workbook"),
    path(
        "invoices/<str:number>/cufes/", served(get=tax_files.list_invoice_cufes, needs=TAX_FILES), name="invoice-cufes"
    ),
    path("invoices/<str:number>/explanation/", served(get=invoices.explain_invoice), name="invoice-explanation"),
    path("invoices/<str:number>/explanation/<int:line>/", served(get=invoices.explain_line), name="line-explanation"),
    path("statement/", served(get=statement.get_statement), name="statement"),
    path("statement/pdf/", served(get=statement.get_statement_pdf), name="statement-pdf"),
    path("statement/xlsx/", served(get=statement.get_statement_workbook), name="statement-workbook"),
    path("points/", served(get=points.list_points), name="points"),
    path(READINGS, served(get=points.list_readings, pagination_class=points.ReadingPages), name="readings"),
    path(f"{READINGS}csv/", served(get=points.get_readings_csv), name="readings-csv"),
    path(f"{READINGS}xlsx/", served(get=points.get_readings_workbook), name="readings-workbook"),
    path("tariffs/<int:year>/", served(get=tariffs.get_tariff), name="tariff"),
    path("tariffs/<int:year>/pdf/", served(get=tariffs.get_tariff_pdf), name="tariff-pdf"),
    path("trueups/", served(get=true_ups.list_true_ups), name="true-ups"),
    path("trueups/<int:year>/", served(get=true_ups.get_true_up), name="true-up"),
    path("trueups/<int:year>/pdf/", served(get=true_ups.get_true_up_pdf), name="true-up-pdf"),
    path("trueups/<int:year>/projection/", served(get=true_ups.get_projection), name="projection"),
    path("trueups/<int:year>/projection/pdf/", served(get=true_ups.get_projection_pdf), name="projection-pdf"),
    path("declarations/", served(get=declarations.list_declarations, needs=PEAK_DECLARATIONS), name="declarations"),
    path(
        "declarations/<int:year>/<path:point>/",
        served(get=declarations.get_declaration, put=declarations.declare_peak, needs=PEAK_DECLARATIONS),
        name="declaration",
    ),
    path("claims/", served(get=claims.list_claims, post=claims.file_claim), name="claims"),
    path("claims/<str:number>/", served(get=claims.get_claim), name="claim"),
    path("tokens/", served(get=tokens.list_tokens, post=tokens.create_token), name="tokens"),
    path("tokens/<int:id>/", served(get=tokens.get_token, delete=tokens.revoke_token), name="token"),
    path("metering/readings/", served(metering.MeteringView, post=metering.post_readings), name="post-readings"),
    path("schema/", reference.Schema.as_view(), name="schema"),
    path("docs/", reference.Docs.as_view(), name="docs"),
    # Last. It leaves paths with no final slash to Django, which redirects them.
    re_path(r"^[\s\S]*/$", UnknownRoute.as_view()),
]
