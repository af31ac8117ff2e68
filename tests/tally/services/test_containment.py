"""Each sweep meets one item that cannot be done, and still does those behind it."""

from datetime import timedelta

import pytest
from django.db import IntegrityError, OperationalError
from django.utils import timezone

from delegation import database, doorbell
from delegation.models import Group, Issue, Letter, Mailing
from delegation.services import delivery, groups, lifecycle, outbox, ranking_mail
from tally import auditing
from tally.models import FirstChoiceCount
from tally.queries.assignments import issues_behind
from tally.services import recounts, refreshing, reminders
from tests.support import build


@pytest.fixture
def fail_first(monkeypatch):
    """Make a function fail whenever it gets the arguments of its first call."""

    def patch(module, name, error=IntegrityError):
        real, doomed = getattr(module, name), []

        def failing(*args, **kwargs):
            doomed.append(args)
            if args == doomed[0]:
                raise error
            return real(*args, **kwargs)

        monkeypatch.setattr(module, name, failing)

    return patch


@pytest.fixture
def two_issues(topic, ana):
    deadline = timezone.now() + timedelta(hours=4)
    return [build.open_issue(topic, title, deadline=deadline) for title in ("Buy", "Sell")]


def states():
    return sorted(Issue.objects.values_list("state", flat=True))


def test_closing(two_issues, fail_first, caplog):
    Issue.objects.update(deadline=timezone.now())
    fail_first(lifecycle, "record_act")
    lifecycle.close_due_issues()

    assert states() == ["closed", "open"]
    assert f"Could not close issue {Issue.objects.get(state='open').pk};" in caplog.text


def test_opening(topic, ana, fail_first):
    build.draft(topic), build.draft(topic)
    Issue.objects.update(opens_at=timezone.now())
    fail_first(lifecycle, "record_act")
    lifecycle.open_due_issues()

    assert states() == ["draft", "open"]


def test_refreshing(two_issues, fail_first):
    fail_first(refreshing, "recompute")
    refreshing.catch_up()

    assert issues_behind().count() == 1


def test_reminding(two_issues, fail_first, monkeypatch):
    build.settle()
    monkeypatch.setattr(database, "now", lambda: two_issues[0].deadline - timedelta(hours=1))
    fail_first(reminders, "load_assignment")
    reminders.remind_those_left_out()

    assert Letter.objects.filter(mailing__kind=Mailing.Kind.REMINDER).count() == 1


def test_asking_to_reconfirm(group, fail_first, monkeypatch):
    for each in (group, groups.create_group(actor=None, slug="mill", name="The Mill")):
        voter, delegate = (build.member(each, f"{name} {each.slug}") for name in ("Ana", "Ben"))
        build.rank(voter, each, delegate)
    Group.objects.update(reconfirm_after_months=6)
    monkeypatch.setattr(database, "now", lambda: timezone.now() + timedelta(days=200))
    fail_first(ranking_mail, "asking_cutoff")
    ranking_mail.ask_to_reconfirm()

    assert Letter.objects.filter(mailing__kind=Mailing.Kind.RECONFIRM).count() == 1


def test_addressing_a_roll_is_tried_again_by_the_sweep_alone(
    smtp, two_issues, fail_first, monkeypatch
):
    rung = []
    monkeypatch.setattr(doorbell, "ring_once", lambda task, after=0: rung.append(task))
    fail_first(outbox, "issue_roll")
    delivery.deliver()
    assert (len(smtp.messages), rung) == (1, [])

    delivery.queue_delivery()
    assert rung == [delivery.DELIVER_TASK]


def test_comparing_with_first_choices(two_issues, fail_first, monkeypatch):
    for issue in two_issues:
        build.close(issue)
    monkeypatch.setattr(recounts.offload, "run", lambda function, *args: function(*args))
    fail_first(auditing, "count_first_choices", MemoryError)
    with pytest.raises(MemoryError):
        recounts.do_pending_work()
    recounts.do_pending_work()

    assert FirstChoiceCount.objects.get().issue == two_issues[1]


def test_a_lost_database_ends_the_sweep(two_issues, fail_first):
    Issue.objects.update(deadline=timezone.now())
    fail_first(lifecycle, "record_act", OperationalError)
    with pytest.raises(OperationalError):
        lifecycle.close_due_issues()

    assert states() == ["open", "open"]
