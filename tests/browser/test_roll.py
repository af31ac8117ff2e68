from pathlib import Path

from playwright.sync_api import expect

from delegation.models import Ranking
from tests.support.browser import PHONE, accessibility_faults

WORKBOOK = Path(__file__).parents[1] / "cases" / "rolls" / "title-row.xlsx"


def test_an_organizer_imports_a_workbook_then_mends_and_imports_delegations(
    worker, browse, organizer
):
    page = browse(organizer, "/groups/orchard/roll/", viewport=PHONE)
    page.get_by_role("link", name="Import members").click()
    page.get_by_label("Choose a file").set_input_files(WORKBOOK)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("Núñez, José")).to_be_visible()
    assert accessibility_faults(page) == []
    page.get_by_role("button", name="Apply the import").click()
    page.get_by_role("link", name="See the roll").click()
    expect(page.get_by_role("row", name="jose@example.org")).to_contain_text("1.5")
    assert accessibility_faults(page) == []

    mistyped = "voter\tdelegate\trank\nann@example.org\tzo@example.org\t1"
    page.get_by_role("link", name="Import delegations").click()
    page.get_by_label("Or paste the list").fill(mistyped)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("alert")).to_contain_text("Line 2: zo@example.org is not a member")
    expect(page.get_by_label("Or paste the list")).to_have_value(mistyped)
    assert accessibility_faults(page) == []
    page.get_by_label("Or paste the list").fill(mistyped.replace("zo@", "zoe@"))
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Apply the import").click()

    expect(page.get_by_role("heading", name="The list is imported")).to_be_visible()
    assert Ranking.objects.get().voter.email == "ann@example.org"
