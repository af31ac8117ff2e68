"""What the pages of both apps share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from django.forms import BaseForm
from django.http import HttpRequest

from delegation.errors import ConflictError, InvalidError
from delegation.models import Voter


def signed_in(request: HttpRequest) -> Voter:
    """The caller. Every view needs a sign-in unless it is marked `login_not_required`."""
    return cast(Voter, request.user)


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, so that nothing typed is lost."""
    try:
        yield
    except (InvalidError, ConflictError) as error:
        form.add_error(error.field if error.field in form.fields else None, error.message)
