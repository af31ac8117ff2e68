"""Answer a page that asks whether it is still up to date."""

from django.http import HttpRequest, HttpResponse
from django_htmx.http import HttpResponseClientRefresh


def is_poll(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers and "stage" in request.GET


def answer_to_poll(request: HttpRequest, *, stage: str, version: str) -> HttpResponse | None:
    """Reload the page at a new stage, and leave it alone if nothing has changed.

    None means that there is something to render: the page, or a new version of its live part.
    """
    if not is_poll(request):
        return None
    if request.GET["stage"] != stage:
        return HttpResponseClientRefresh()
    return HttpResponse(status=204) if request.GET.get("version") == version else None
