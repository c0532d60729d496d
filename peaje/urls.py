from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from peaje.health import healthz, livez, readyz
from peaje.metrics import metrics

admin.autodiscover()

handler400 = "peaje.web.guards.bad_request"
handler500 = "peaje.web.guards.server_error"

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("admin/second-step/", include("peaje.web.staff.access.second_step")),
    path("admin/", admin.site.urls),
    path("portal/", include("peaje.web.portal.urls")),
    path("api/v1/", include("peaje.web.api.urls")),
    path("healthz", healthz, name="healthz"),
    path("livez", livez, name="livez"),
    path("readyz", readyz, name="readyz"),
    path("metrics", metrics, name="metrics"),
]
