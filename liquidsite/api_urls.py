from django.urls import include, path

from liquidsite import api_reference

urlpatterns = [
    path("", include("delegation.api.urls")),
    path("", include("tally.api.urls")),
    path("schema/", api_reference.OpenApi.as_view(), name="api-schema"),
    path("docs/", api_reference.reference, name="api-docs"),
]
