"""A trace in words: who has the vote, and what happened at each stop on the way."""

from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from delegation.templatetags.amounts import percent
from tally.explain.labels import Labels, choice, listing
from tally.explain.trace import Hop, Portion, Stop, Trace


def way_to(portion: Portion, labels: Labels) -> str:
    if portion.several_routes:
        return _("by several routes")
    if not portion.through:
        return _("ranked directly")
    return _("through %(names)s") % {
        "names": labels.listing(portion.through, portion.through_count)
    }


def story(trace: Trace, labels: Labels) -> list[str]:
    """One paragraph for each stop at which the vote moves on, in the order of the picture."""
    return [_at(stop, labels) for stop in trace.stops if stop.kind not in ("caster", "others")]


def _at(stop: Stop, labels: Labels) -> str:
    if stop.kind == "chain":
        return ngettext(
            "The vote passes %(number)s more person who has not voted.",
            "The vote passes %(number)s more people who have not voted.",
            stop.size,
        ) % {"number": intcomma(stop.size)}
    if stop.kind == "voter":
        return _passes_on(stop, labels) if stop.exit_count == 1 else _divides(stop, labels)
    return f"{_goes_round(stop, labels)} {_leaves(stop, labels)}"


def _passes_on(stop: Stop, labels: Labels) -> str:
    [hop] = stop.exits
    if hop.voter == labels.reader:
        text = _("Your vote goes to %(delegate)s, your %(choice)s.")
    else:
        text = _("%(name)s has not voted, so the vote goes on to their %(choice)s, %(delegate)s.")
    names = {"name": labels.name(hop.voter), "delegate": labels.name(hop.delegate)}
    return text % (names | {"choice": choice(hop.rank)})


def _divides(stop: Stop, labels: Labels) -> str:
    first = stop.exits[0]
    if first.voter == labels.reader:
        text = _("Your %(choice)s is shared, so your vote is split: %(parts)s.")
    else:
        text = _(
            "%(name)s has not voted, and their %(choice)s is shared, "
            "so the vote is split: %(parts)s."
        )
    parts = [
        _("%(share)s to %(name)s")
        % {"share": percent(hop.share), "name": labels.name(hop.delegate)}
        for hop in stop.exits
    ]
    return text % {
        "name": labels.name(first.voter),
        "choice": choice(first.rank),
        "parts": listing(parts, stop.exit_count),
    }


def _goes_round(stop: Stop, labels: Labels) -> str:
    if labels.reader in stop.people:
        text = _("Your ranking leads to %(names)s and from there back to you: a cycle.")
        return text % {"names": labels.listing(stop.people[1:], stop.size - 1)}
    text = _("%(names)s have not voted, and their rankings lead to one another: a cycle.")
    return text % {"names": labels.listing(stop.people, stop.size)}


def _leaves(stop: Stop, labels: Labels) -> str:
    if stop.kind == "loop":
        text = _("A shared rank also leads out of it, so the vote leaves that way: %(ways)s.")
    elif stop.exit_count == 1:
        text = _("The vote is not lost. It leaves by the best backup in the cycle: %(ways)s.")
    else:
        text = _(
            "The vote is not lost. Several backups lead out of the cycle and none is better "
            "than the others, so it is split: %(ways)s."
        )
    return text % {"ways": listing([_way_out(hop, labels) for hop in stop.exits], stop.exit_count)}


def _way_out(hop: Hop, labels: Labels) -> str:
    if hop.voter == labels.reader:
        text = _("%(share)s to %(delegate)s (your %(choice)s)")
    else:
        text = _("%(share)s to %(delegate)s (%(choice)s of %(name)s)")
    return text % {
        "share": percent(hop.share),
        "delegate": labels.name(hop.delegate),
        "choice": choice(hop.rank),
        "name": labels.name(hop.voter),
    }
