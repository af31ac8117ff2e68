from delegation.models import imports, mail, profiles, settlements, tokens  # noqa: F401
from delegation.models.ballots import Ballot
from delegation.models.groups import Declination, Group, Membership, Role, Topic
from delegation.models.issues import Correction, Issue, Option
from delegation.models.log import LogEntry
from delegation.models.rankings import RankedDelegate, Ranking, Scope
from delegation.models.voters import Voter

__all__ = [
    "Ballot",
    "Correction",
    "Declination",
    "Group",
    "Issue",
    "LogEntry",
    "Membership",
    "Option",
    "RankedDelegate",
    "Ranking",
    "Role",
    "Scope",
    "Topic",
    "Voter",
]
