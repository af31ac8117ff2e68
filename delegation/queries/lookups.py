"""Fetch what a request names. To an outsider, a group and its issues do not exist."""

from django.shortcuts import get_object_or_404

from delegation.models import Group, Issue, Topic, Voter
from delegation.queries.access import visible_groups, visible_issues


def get_group(voter: Voter, slug: str) -> Group:
    return get_object_or_404(visible_groups(voter), slug=slug)


def get_topic(voter: Voter, topic_id: int) -> Topic:
    topics = Topic.objects.select_related("group").filter(group__in=visible_groups(voter))
    return get_object_or_404(topics, pk=topic_id)


def get_issue(voter: Voter, issue_id: int) -> Issue:
    return get_object_or_404(visible_issues(voter), pk=issue_id)
