from django.urls import path, re_path
from django.views.generic import RedirectView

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

app_name = "api"

# A point's code may hold a slash.
READINGS = "points/<path:point>/readings/<str:month>/"

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api:docs")),
    path("invoices/", invoices.InvoiceList.as_view(), name="invoices"),
    path("invoices/<str:number>/", invoices.InvoiceDetail.as_view(), name="invoice"),
    path("invoices/<str:number>/pdf/", invoices.InvoicePdf.as_view(), name="invoice-pdf"),
    path("invoices/<str:number>/xlsx/", invoices.InvoiceWorkbook.as_view(), name="invoice-workbook"),
    path("invoices/<str:number>/cufes/", tax_files.InvoiceCufes.as_view(), name="invoice-cufes"),
    path("invoices/<str:number>/explanation/", invoices.InvoiceExplanation.as_view(), name="invoice-explanation"),
    path("invoices/<str:number>/explanation/<int:line>/", invoices.LineExplanation.as_view(), name="line-explanation"),
    path("statement/", statement.StatementDetail.as_view(), name="statement"),
    path("points/", points.PointList.as_view(), name="points"),
    path(READINGS, points.ReadingList.as_view(), name="readings"),
    path(f"{READINGS}csv/", points.ReadingsCsv.as_view(), name="readings-csv"),
    path(f"{READINGS}xlsx/", points.ReadingsWorkbook.as_view(), name="readings-workbook"),
    path("tariffs/<int:year>/", tariffs.TariffDetail.as_view(), name="tariff"),
    path("tariffs/<int:year>/pdf/", tariffs.TariffPdf.as_view(), name="tariff-pdf"),
    path("trueups/", true_ups.TrueUpList.as_view(), name="true-ups"),
    path("trueups/<int:year>/", true_ups.TrueUpDetail.as_view(), name="true-up"),
    path("trueups/<int:year>/pdf/", true_ups.TrueUpPdf.as_view(), name="true-up-pdf"),
    path("trueups/<int:year>/projection/", true_ups.ProjectionDetail.as_view(), name="projection"),
    path("trueups/<int:year>/projection/pdf/", true_ups.ProjectionPdf.as_view(), name="projection-pdf"),
    path("declarations/", declarations.DeclarationList.as_view(), name="declarations"),
    path("declarations/<int:year>/<path:point>/", declarations.DeclarationDetail.as_view(), name="declaration"),
    path("claims/", claims.ClaimList.as_view(), name="claims"),
    path("claims/<str:number>/", claims.ClaimDetail.as_view(), name="claim"),
    path("tokens/", tokens.TokenList.as_view(), name="tokens"),
    path("tokens/<int:id>/", tokens.TokenDetail.as_view(), name="token"),
    path("metering/readings/", metering.PostReadings.as_view(), name="post-readings"),
    path("schema/", reference.Schema.as_view(), name="schema"),
    path("docs/", reference.Docs.as_view(), name="docs"),
    # Last. It leaves paths with no final slash to Django, which redirects them.
    re_path(r"^[\s\S]*/$", UnknownRoute.as_view()),
]
