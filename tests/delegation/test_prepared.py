from datetime import timedelta

from delegation.models import Membership, Voter
from delegation.prepared import prepared


def test_it_is_built_once_and_answers_each_call_for_its_own_values(group, ana, ben):
    built = []

    @prepared
    def joined(email, before):
        built.append(email)
        members = Membership.objects.select_related("voter")
        return members.filter(voter__email=email, started_at__lt=before, ended_at=None)

    at = ben.memberships.get().started_at
    later = at + timedelta(microseconds=1)
    found = [joined(ana.email, at), joined(ben.email, at), joined(ben.email, later)]

    assert [[each.voter.name for each in rows] for rows in found] == [["Ana"], [], ["Ben"]]
    assert (found[2][0].started_at, len(built)) == (at, 1)


def test_a_value_that_no_column_could_hold_finds_nothing(ana):
    names = prepared(lambda pk: Voter.objects.filter(pk=pk).values_list("name", flat=True))

    assert [names(ana.pk), names(2**63), names(None)] == [["Ana"], [], []]
