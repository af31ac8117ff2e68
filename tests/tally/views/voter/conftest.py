import pytest

from tests.support import build


@pytest.fixture
def figure_one(group, issue, ana, ben, cy, dee):
    """Ana and Ben rank each other first. Their backups, Cy and Dee, vote yes and no."""
    build.rank(ana, group, ben, cy)
    build.rank(ben, group, ana, dee)
    build.vote(cy, issue, "yes")
    build.vote(dee, issue, "no")
    build.settle(issue)
    return issue
