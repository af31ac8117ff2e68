from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from delegation.errors import ConflictError
from delegation.views.acts import ask_then_act, issue_to_act_on, posted
from delegation.views.base import form_page, signed_in
from tally.forms.ties import SettlementForm
from tally.queries.results import published_result
from tally.services import ties


@require_POST
def runoff(request: HttpRequest, issue_id: int) -> HttpResponse:
    draft = ties.start_runoff(actor=signed_in(request), issue=issue_to_act_on(request, issue_id))
    messages.success(request, _("The runoff is drafted. Give it a deadline, then open it."))
    return redirect("issue-manage", draft.pk)


@form_page
def settle(request: HttpRequest, issue_id: int) -> HttpResponse:
    issue = issue_to_act_on(request, issue_id)
    result = published_result(issue, None)
    if result is None or not result.tied:
        raise ConflictError(_("This issue did not end in a tie."))
    form = SettlementForm(posted(request), tied=result.tied)
    return ask_then_act(
        request,
        issue,
        "results/settle.html",
        form,
        lambda: ties.settle_tie(actor=signed_in(request), issue=issue, **form.cleaned_data),
        done=_("The settlement is recorded beside the count."),
        then=reverse("issue-result", args=[issue.pk]),
    )
