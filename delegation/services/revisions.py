from datetime import datetime

from django.db.models import F

from delegation.models import Group, Issue, Scope, Topic
from delegation.models.issues import open_at
from delegation.signals import issues_changed


def raise_revisions(scope: Scope, *, at: datetime) -> None:
    """Mark the open issues within a scope as changed, in the caller's transaction."""
    lookup = {Group: "topic__group", Topic: "topic", Issue: "pk"}[type(scope)]
    touched = Issue.objects.filter(open_at(at), **{lookup: scope.pk})
    # Locking in one order keeps two group-wide changes from deadlocking.
    in_order = touched.order_by("pk").select_for_update(of=["self"], no_key=True)
    issue_ids = list(in_order.values_list("pk", flat=True))
    if issue_ids:
        Issue.objects.filter(pk__in=issue_ids).update(revision=F("revision") + 1, revised_at=at)
        issues_changed.send(sender=Issue, issue_ids=issue_ids)
