from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from delegation.api.base import Endpoint
from delegation.queries.lookups import get_issue
from tally.services.bundles import download_bundle, download_proof

DOCUMENT = {"type": "object"}


class Bundle(Endpoint):
    throttle_scope = "heavy"

    @extend_schema(responses={200: DOCUMENT})
    def get(self, request: Request, issue_id: int) -> HttpResponse:
        """Download the audit bundle

        `liquidsite verify` recounts it. On a confidential issue it is for auditors, and each
        download is logged.
        """
        bundle = download_bundle(reader=self.voter, issue=get_issue(self.voter, issue_id))
        return HttpResponse(bundle, content_type="application/json")


class Proof(Endpoint):
    throttle_scope = "heavy"

    @extend_schema(responses={200: DOCUMENT})
    def get(self, request: Request, issue_id: int) -> HttpResponse:
        """Download the proof that your last ballot and ranking were counted"""
        proof = download_proof(reader=self.voter, issue=get_issue(self.voter, issue_id))
        return HttpResponse(proof, content_type="application/json")
