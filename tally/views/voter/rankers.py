import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from delegation.errors import ForbiddenError
from delegation.queries.lookups import get_issue
from delegation.views.base import requested_page, signed_in
from tally.queries.reliance import arrivals_from, rankers_of
from tally.queries.standing import standing_of


@require_safe
def rankers(request: HttpRequest, issue_id: int) -> HttpResponse:
    """Everyone who ranks the reader directly on an issue, and what arrives from each."""
    voter = signed_in(request)
    issue = get_issue(voter, issue_id)
    standing = standing_of(issue, voter)
    if standing is None:
        raise ForbiddenError(_("You are not on the roll of this issue."))
    positions = rankers_of(issue, voter, standing.loaded) if standing.loaded else np.empty(0)
    page = requested_page(request, range(len(positions)))
    shown = [int(positions[at]) for at in page]
    context = {
        "issue": issue,
        "standing": standing,
        "page": page,
        "arrivals": arrivals_from(issue, voter, standing, shown),
    }
    return render(request, "voter/rankers.html", context)
