from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.response import Response

from delegation.api.base import Endpoint
from delegation.api.fields import Amount, Boolean, Id, Integer, Shape, Text
from delegation.errors import ConflictError, ForbiddenError
from delegation.models import Issue
from delegation.queries.lookups import get_issue
from delegation.queries.rankings import Delegate
from tally.api.rankings import DelegateSerializer
from tally.models.previews import Preview
from tally.queries.names import names_of
from tally.queries.standing import standing_of
from tally.services.previews import TooManyPreviewsError, request_preview


class RepresentativeSerializer(Shape):
    id = Integer(help_text="0 for someone who was erased after the close.")
    name = Text()
    share = Amount()


class StandingSerializer(Shape):
    current = Boolean(help_text="False while anything here is behind or pending. Ask again.")
    role = serializers.ChoiceField(["casting", "represented", "isolated"])
    weight = Amount(help_text="Your own and, if you cast, all that is delegated to you.")
    own_weight = Amount()
    representatives = RepresentativeSerializer(many=True, help_text="Largest share first.")
    exact = Boolean()
    error_bound = Amount(help_text="On your weight, or on your shares’ errors added up.")


class TrialSerializer(Shape):
    delegates = DelegateSerializer(many=True)


class PreviewSerializer(Shape):
    id = Id()
    state = serializers.ChoiceField(["pending", "done", "unavailable"])
    representatives = RepresentativeSerializer(
        many=True, required=False, help_text="The largest. With none, you would be isolated."
    )
    others = Integer(required=False, help_text="How many more there are.")
    others_share = Amount(required=False)
    error_bound = Amount(required=False)


class OwnStanding(Endpoint):
    @extend_schema(responses=StandingSerializer)
    def get(self, request: Request, issue_id: int) -> Response:
        """See where your vote goes"""
        issue = get_issue(self.voter, issue_id)
        if issue.state == Issue.State.CANCELLED:
            raise ConflictError(_("This issue was cancelled."))
        standing = standing_of(issue, self.voter)
        if standing is None:
            raise ForbiddenError(_("You are not on the roll of this issue."))
        shown = {
            "current": standing.current,
            "role": standing.role,
            "weight": standing.weight,
            "own_weight": standing.own_weight,
            "representatives": _named(standing.representatives),
            "exact": not standing.error_bound,
            "error_bound": standing.error_bound,
        }
        return Response(StandingSerializer(shown).data)


class Previews(Endpoint):
    @extend_schema(request=TrialSerializer, responses={202: PreviewSerializer})
    def post(self, request: Request, issue_id: int) -> Response:
        """Ask who would represent you under another ranking

        Nothing is saved. The worker answers a few of these a minute.
        """
        issue = get_issue(self.voter, issue_id)
        delegates = [Delegate(**each) for each in self.body(TrialSerializer)["delegates"]]
        try:
            preview = request_preview(voter=self.voter, issue=issue, delegates=delegates)
        except TooManyPreviewsError as error:
            raise Throttled(wait=60) from error
        return Response(_preview(preview), 202)


class OnePreview(Endpoint):
    @extend_schema(responses=PreviewSerializer)
    def get(self, request: Request, issue_id: int, preview_id: int) -> Response:
        """Read a preview that you asked for"""
        issue = get_issue(self.voter, issue_id)
        return Response(
            _preview(get_object_or_404(self.voter.previews, issue=issue, pk=preview_id))
        )


def _preview(preview: Preview) -> dict[str, Any]:
    outcome = preview.outcome
    if outcome is None or "named" not in outcome:
        return {"id": preview.pk, "state": "pending" if outcome is None else "unavailable"}
    done = {"id": preview.pk, "state": "done", "representatives": _named(outcome["named"])}
    return PreviewSerializer(outcome | done).data


def _named(shares: Sequence[tuple[int, Fraction | str]]) -> list[dict[str, Any]]:
    names = names_of(voter_id for voter_id, _share in shares) if shares else {}
    return [{"id": voter_id, "name": names[voter_id], "share": share} for voter_id, share in shares]
