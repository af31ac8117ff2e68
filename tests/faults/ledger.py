"""What the clients know: every write that they sent, and what they were told."""

from collections import Counter, defaultdict
from typing import NamedTuple


class Write(NamedTuple):
    voter: int
    subject: str  # "ballot", or a ranking's scope: "group", "topic" or "issue"
    body: dict | None  # None withdraws


class Version(NamedTuple):
    sequence: int
    at: str
    body: dict | None


class Ledger:
    def __init__(self):
        self.answers = []  # (write, status or None if the connection broke, body)

    def note(self, write, status, body):
        self.answers.append((write, status, body))

    def statuses(self):
        return Counter(status for _write, status, _body in self.answers)

    def doubts(self):
        """Writes that were neither acknowledged nor refused."""
        return [write for write, status, _body in self.answers if status in (None, 503)]

    def histories(self):
        """The acknowledged versions by voter and subject. No number may be given out twice."""
        histories = defaultdict(dict)
        for write, status, body in self.answers:
            if status == 200 and (receipt := body["receipt"]):
                version = Version(receipt["sequence"], receipt["at"], write.body)
                # Withdrawing twice makes no new version, and repeats the first one's receipt.
                assert histories[write[:2]].setdefault(version.sequence, version) == version
        return histories

    def unexplained_versions(self):
        """Versions that no acknowledged or doubtful write accounts for, by voter and subject."""
        doubts = Counter(write[:2] for write in self.doubts())
        gaps = Counter({key: max(seen) - len(seen) for key, seen in self.histories().items()})
        return dict(gaps - doubts)

    def in_force(self, before):
        """The last acknowledged version before an instant, by voter and subject."""
        last = {}
        for key, history in self.histories().items():
            # Only a group's or a topic's ranking can rightly be acknowledged after the close.
            late = [each for each in history.values() if each.at >= before]
            assert late == [] or key[1] in ("group", "topic")
            if timely := [each for each in history.values() if each.at < before]:
                last[key] = max(timely)
        return last
