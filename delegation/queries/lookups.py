"""Fetch what a request names. To an outsider, a group and its issues do not exist."""

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from delegation.models import Group, Issue, Topic, Voter
from delegation.prepared import Row, prepared
from delegation.queries.access import groups_seen_by, issues_seen_by, visible_groups


def get_group(voter: Voter, slug: str) -> Group:
    if voter.is_admin:
        return get_object_or_404(Group, slug=slug)
    return one_or_404(_group_seen_by(voter.pk, slug))


def get_topic(voter: Voter, topic_id: int) -> Topic:
    topics = Topic.objects.select_related("group").filter(group__in=visible_groups(voter))
    return get_object_or_404(topics, pk=topic_id)


def get_issue(voter: Voter, issue_id: int) -> Issue:
    return one_or_404(_issue_seen_by(voter.pk, voter.is_admin, issue_id))


def one_or_404(rows: list[Row]) -> Row:
    if not rows:
        raise Http404
    return rows[0]


@prepared
def _group_seen_by(voter_id: int, slug: str) -> QuerySet[Group]:
    return groups_seen_by(voter_id).filter(slug=slug)


@prepared
def _issue_seen_by(voter_id: int, is_admin: bool, issue_id: int) -> QuerySet[Issue]:
    return issues_seen_by(voter_id, is_admin).filter(pk=issue_id)
