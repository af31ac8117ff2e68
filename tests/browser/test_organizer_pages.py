from datetime import timedelta
from fractions import Fraction

from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from delegation.services import lifecycle
from delegation.services.corrections import correct_roll
from tests.support import build
from tests.support.browser import PHONE, accessibility_faults
from tests.support.elections import counted

LONG = "Streuobstwiesenbewirtschaftungsgenossenschaftsversammlung"
DESCRIPTION = f"### Why\n\n{LONG}\n\n| Plot | Price |\n| - | -: |\n| {LONG} | 1 |"


def url(page, issue):
    return reverse(f"issue-{page}", args=[issue.pk])


def test_the_organizers_pages_suit_everyone_on_a_phone(browse, organizer, group, topic, ana, ben):
    labels = [LONG, "B", "C", "D", "E", "F"]
    tie = counted(topic, ("BC", 1), ("CB", 1), method="schulze", options=labels)
    draft = build.draft(topic, LONG, description=DESCRIPTION, method="approval", options=labels)
    running = build.open_issue(
        topic, quorum=Fraction(1, 2), deadline=timezone.now() + timedelta(days=2)
    )
    build.vote(ana, running, "yes")
    correct_roll(actor=None, issue=running, voter=ben, weight=None, reason=LONG)
    build.settle()
    paths = [
        *("/groups/orchard/", url("manage", draft), url("manage", running)),
        *(url("corrections", running), url("result", tie), url("settle", tie)),
    ]
    page = browse(organizer, url("edit", draft), viewport=PHONE)
    page.get_by_label("Title").fill("")
    page.get_by_role("button", name="Save the draft").click()
    expect(page.get_by_role("alert")).to_be_focused()
    faults = {"the form": accessibility_faults(page)}

    for number, path in enumerate(paths):
        page.emulate_media(color_scheme="dark" if number % 2 else "light")
        page.goto(path)
        faults[path] = accessibility_faults(page)

    assert {place: found for place, found in faults.items() if found} == {}


def test_without_scripts_the_form_shows_only_the_methods_own_fields(browse, organizer, topic):
    page = browse(organizer, "/groups/orchard/issues/new/", java_script_enabled=False)
    names = ["Options", "Seats", "Threshold", "Status quo"]

    def shown_for(method):
        page.get_by_label(f"{method}:").check()
        return [name for name in names if page.get_by_label(name, exact=True).is_visible()]

    assert [shown_for(method) for method in ("Yes or no", "Approval", "Ranked")] == [
        ["Threshold"],
        ["Options", "Seats"],
        ["Options", "Status quo"],
    ]


def test_the_result_appears_by_itself_and_prints_with_its_text(browse, topic, ana):
    issue = build.open_issue(topic, description="We buy it for one euro.")
    build.vote(ana, issue, "yes")
    lifecycle.close_issue(actor=None, issue=issue)
    page = browse(ana, url("result", issue))
    expect(page.get_by_role("heading", name="Counting…")).to_be_visible()

    build.settle()
    expect(page.get_by_role("heading", name="The motion passed.")).to_be_visible()

    page.emulate_media(media="print")
    expect(page.get_by_text("We buy it for one euro.")).to_be_visible()
    expect(page.get_by_text(issue.result.fingerprint)).to_be_visible()
    expect(page.get_by_role("button")).to_have_count(0)
