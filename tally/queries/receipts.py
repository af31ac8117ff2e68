"""The site's signed word that it took a ballot or a ranking. It does not show the choice."""

from functools import lru_cache

from django.conf import settings

from delegation.models import Ballot, Issue, Ranking
from delegation.queries.rankings import delegates_of
from tally.queries.terms import terms_of
from tally.sealing.canonical import RECEIPT, VERSION, Document, instant_text
from tally.sealing.commitments import (
    SCOPES,
    ballot_commitment,
    holder_of,
    ranking_commitment,
    terms_digest,
)
from tally.sealing.signatures import Signer
from tally.snapshot import by_place

_signer_from = lru_cache(maxsize=1)(Signer)


def site_signer() -> Signer:
    return _signer_from(settings.SIGNING_KEY)


def receipt_of(version: Ballot | Ranking) -> Document:
    """The same every time it is asked for, so none needs to be stored."""
    signer = site_signer()
    if isinstance(version, Ballot):
        # Read afresh: the ballot's copy of its issue may date from before the opening.
        issues = Issue.objects.select_related("topic").prefetch_related("options")
        issue = issues.get(pk=version.issue_id)
        group_id, subject = issue.topic.group_id, _ballot_subject(version, issue)
    else:
        group_id, subject = version.group_id, _ranking_subject(version)
    receipt = subject | {
        "format": RECEIPT,
        "version": VERSION,
        "member": version.voter_id,
        "holder": holder_of(signer.group_secret(group_id), version.voter_id),
        "sequence": version.sequence,
        "at": instant_text(version.started_at),
        "withdrawn": version.withdrawn,
        "key": signer.public_key,
    }
    return receipt | {"signature": signer.sign("receipt", receipt)}


def _ballot_subject(ballot: Ballot, issue: Issue) -> Document:
    places = {option.pk: option.position for option in issue.options.all()}
    return {
        "subject": "ballot",
        "scope": "issue",
        "scope_id": ballot.issue_id,
        "imported": False,
        "terms": terms_digest(terms_of(issue)),
        "commitment": ballot_commitment(ballot.salt, by_place(ballot.content, places)),
    }


def _ranking_subject(ranking: Ranking) -> Document:
    delegates = None if ranking.withdrawn else delegates_of(ranking)
    return {
        "subject": "ranking",
        "scope": SCOPES[ranking.level - 1],
        "scope_id": ranking.scope_id,
        "imported": ranking.imported,
        "terms": None,
        "commitment": ranking_commitment(ranking.salt, delegates),
    }
