"""The site's settings and routes, plus a view that does nothing: the baseline for pages."""

from django.http import HttpResponse
from django.urls import include, path
from django.utils.functional import SimpleLazyObject

from liquidsite.settings import *  # noqa: F403


def empty(request):
    return HttpResponse()


empty.login_required = False
ROOT_URLCONF = __name__
urlpatterns = SimpleLazyObject(
    lambda: [path("empty/", empty), path("", include("liquidsite.urls"))]
)
