import pytest

from tests.access.stage import Stage, distinct_pages, kinds_of_element
from tests.support.browser import PHONE, accessibility_faults

pytestmark = [pytest.mark.slow, pytest.mark.django_db, pytest.mark.xdist_group("access")]


def test_every_page_is_accessible_on_a_phone_in_light_and_dark(chromium, visits):
    with chromium.new_context(viewport=PHONE) as context:
        stage, seen_in_the_dark = Stage(context.new_page()), set()
        for visit in distinct_pages(visits):
            stage.page.emulate_media(color_scheme="light")
            stage.show(visit)
            stage.faults += [f"{visit}: {fault}" for fault in accessibility_faults(stage.page)]
            if not kinds_of_element(visit) <= seen_in_the_dark:
                seen_in_the_dark |= kinds_of_element(visit)
                stage.page.emulate_media(color_scheme="dark")
                found = accessibility_faults(stage.page, rules=["color-contrast"])
                stage.faults += [f"{visit}, dark: {fault}" for fault in found]

    assert seen_in_the_dark
    assert stage.faults == []
