"""Writing an issue's terms, which is possible only until it opens."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from fractions import Fraction

from django.db import transaction
from django.utils.translation import gettext as _

from delegation import database
from delegation.errors import ConflictError, InvalidError
from delegation.models import Issue, Option, Topic, Voter
from delegation.queries.access import require_organizer
from delegation.services import log
from delegation.services.validation import check_fields

MAX_OPTIONS = 50
MOTION_OPTIONS = ("yes", "no")


@dataclass(frozen=True, kw_only=True)
class Terms:
    title: str
    description: str = ""
    method: str = Issue.Method.MAJORITY
    options: Sequence[str] = ()
    visibility: str = Issue.Visibility.PUBLIC
    seats: int = 1
    threshold: Fraction = Fraction(1, 2)
    threshold_inclusive: bool = False
    quorum: Fraction | None = None
    quorum_counts_abstentions: bool = True
    status_quo: int | None = None  # a position in `options`
    allows_delegation: bool = True
    deadline: datetime | None = None


@transaction.atomic
def create_issue(*, actor: Voter | None, topic: Topic, terms: Terms) -> Issue:
    require_organizer(actor, topic.group)
    database.lock_group(topic.group_id)
    issue = Issue(topic=topic)
    _write_terms(issue, terms)
    log.record("issue.drafted", actor=actor, group=topic.group, issue=issue.pk)
    return issue


@transaction.atomic
def update_draft(*, actor: Voter | None, issue: Issue, terms: Terms) -> None:
    require_organizer(actor, issue.group)
    database.lock_group(issue.group.pk)
    issue.refresh_from_db()
    if issue.state != Issue.State.DRAFT:
        raise ConflictError(_("This issue is no longer a draft, so its terms cannot change."))
    _write_terms(issue, terms)
    log.record("issue.edited", actor=actor, group=issue.group, issue=issue.pk)


def _write_terms(issue: Issue, terms: Terms) -> None:
    labels = _checked_labels(terms)
    fields = asdict(terms) | {
        "title": " ".join(terms.title.split()),
        "threshold": str(terms.threshold),
        "quorum": "" if terms.quorum is None else str(terms.quorum),
    }
    del fields["options"]
    for name, value in fields.items():
        setattr(issue, name, value)
    check_fields(issue)
    issue.save()
    issue.options.all().delete()
    Option.objects.bulk_create(
        Option(issue=issue, position=position, label=label) for position, label in enumerate(labels)
    )


def _checked_labels(terms: Terms) -> Sequence[str]:
    if terms.method == Issue.Method.MAJORITY:
        return MOTION_OPTIONS
    labels = [" ".join(label.split()) for label in terms.options]
    if not 2 <= len(labels) <= MAX_OPTIONS:
        raise InvalidError(
            _("Give from 2 to %(limit)s options.") % {"limit": MAX_OPTIONS}, field="options"
        )
    if not all(0 < len(label) <= 200 for label in labels):
        raise InvalidError(_("Each option needs from 1 to 200 characters."), field="options")
    if len({label.casefold() for label in labels}) < len(labels):
        raise InvalidError(_("Two options have the same name."), field="options")
    return labels
