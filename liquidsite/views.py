from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from tally.models import Heartbeat


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    """Ready means that a vote can be stored, which needs neither the broker nor a worker."""
    try:
        Heartbeat.objects.exists()
    except DatabaseError:
        return HttpResponse("database unavailable\n", content_type="text/plain", status=503)
    return HttpResponse("ok\n", content_type="text/plain")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _(
        "That form had expired, or cookies are blocked, so nothing was saved. "
        "Go back, reload the page and try again."
    )
    return render(request, "refused.html", {"reason": message}, status=403)


def site_context(request: HttpRequest) -> dict[str, bool]:
    return {"demo": settings.DEMO}
