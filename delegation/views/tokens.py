from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from delegation.forms.tokens import TokenForm
from delegation.services.tokens import create_token, revoke_token
from delegation.views.base import form_page, refusals_on, signed_in


@form_page
def tokens(request: HttpRequest) -> HttpResponse:
    voter = signed_in(request)
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = None
    if form.is_valid():
        # No redirect follows, because the secret would have to be stored to survive one.
        with refusals_on(form):
            secret = create_token(actor=voter, voter=voter, name=form.cleaned_data["name"])
            form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": voter.tokens.all()}
    return render(request, "tokens/tokens.html", context)


@require_POST
def revoke(request: HttpRequest, token_id: int) -> HttpResponse:
    voter = signed_in(request)
    revoke_token(actor=voter, token=get_object_or_404(voter.tokens, pk=token_id))
    messages.success(request, _("The token is revoked. It no longer works."))
    return redirect("account-tokens")
