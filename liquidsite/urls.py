from django.urls import include, path, re_path

from delegation.api.base import NoSuchRoute
from liquidsite import views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("api/v1/", include("liquidsite.api_urls")),
    re_path(r"^api(/|$)", NoSuchRoute.as_view()),
    path("", include("delegation.routes.tokens")),
    path("", include("liquidsite.operations_urls")),
    path("", include("delegation.routes.accounts")),
    path("", include("delegation.routes.people")),
    path("", include("delegation.routes.organizer")),
    path("", include("delegation.routes.ranking")),
    path("", include("tally.routes.voter")),
    path("", include("tally.routes.ranking")),
    path("", include("tally.routes.organizer")),
    path("", include("tally.routes.audit")),
]
