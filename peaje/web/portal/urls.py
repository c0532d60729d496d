"""A point or a payment is named in the query, since its code may hold anything that a path cannot."""

from django.urls import path, re_path

from peaje.web.portal.frame import NotFound
from peaje.web.portal.pages import (
    claims,
    documents,
    home,
    payments,
    peaks,
    readings,
    session,
    statement,
    tariffs,
    tokens,
    true_ups,
)

app_name = "portal"

urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    path("login/", session.Login.as_view(), name="login"),
    path("logout/", session.Logout.as_view(), name="logout"),
    path("password/", session.ChangePassword.as_view(), name="password"),
    path("invoices/", documents.DocumentList.as_view(), name="documents"),
    path("invoices/<str:number>/", documents.DocumentPage.as_view(), name="document"),
    path("invoices/<str:number>/pdf/", documents.DocumentPdf.as_view(), name="document-pdf"),
    path("invoices/<str:number>/json/", documents.DocumentJson.as_view(), name="document-json"),
    path("invoices/<str:number>/xlsx/", documents.DocumentWorkbook.as_view(), name="document-xlsx"),
    path("invoices/<str:number>/lines/<int:line>/", documents.LinePage.as_view(), name="line"),
    path("invoices/<str:number>/claim/", claims.FileClaim.as_view(), name="file-claim"),
    path("claims/", claims.ClaimList.as_view(), name="claims"),
    path("claims/<str:claim>/", claims.ClaimPage.as_view(), name="claim"),
    path("statement/", statement.StatementPage.as_view(), name="statement"),
    path("statement/pdf/", statement.StatementPdf.as_view(), name="statement-pdf"),
    path("statement/xlsx/", statement.StatementWorkbook.as_view(), name="statement-xlsx"),
    path("statement/confirmation/", statement.BalanceConfirmation.as_view(), name="statement-confirmation"),
    path("payment/", payments.PaymentPage.as_view(), name="payment"),
    path("payment/pdf/", payments.ReceiptPdf.as_view(), name="payment-pdf"),
    path("points/", readings.PointList.as_view(), name="points"),
    path("readings/", readings.ReadingsPage.as_view(), name="readings"),
    path("readings/csv/", readings.ReadingsFile.as_view(suffix="csv"), name="readings-csv"),
    path("readings/xlsx/", readings.ReadingsFile.as_view(suffix="xlsx"), name="readings-xlsx"),
    path("tariffs/", tariffs.TariffPage.as_view(), name="tariffs"),
    path("tariffs/<int:year>/", tariffs.TariffPage.as_view(), name="tariff"),
    path("tariffs/<int:year>/pdf/", tariffs.TariffPdf.as_view(), name="tariff-pdf"),
    path("trueups/", true_ups.TrueUpList.as_view(), name="true-ups"),
    path("trueups/<int:year>/", true_ups.TrueUpPage.as_view(), name="true-up"),
    path("trueups/<int:year>/pdf/", true_ups.TrueUpPdf.as_view(), name="true-up-pdf"),
    path("peaks/", peaks.PeakList.as_view(), name="peaks"),
    path("peaks/<int:year>/declare/", peaks.DeclarePeak.as_view(), name="declare-peak"),
    path("tokens/", tokens.Tokens.as_view(), name="tokens"),
    path("tokens/<int:token>/revoke/", tokens.RevokeToken.as_view(), name="revoke-token"),
    # Last. It leaves paths with no final slash to Django, which redirects them.
    re_path(r"^[\s\S]*/$", NotFound.as_view()),
]
