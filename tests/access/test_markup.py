"""Whatever members type stays text. In the scene, all of it is a formula with markup in it."""

import html

import pytest

from tests.access.reading import XLSX, cells_of, elements_of, fields_of
from tests.access.scene import MARKUP

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("access")]


@pytest.fixture
def pages(visits):
    return [visit for visit in visits if visit.media_type == "text/html" and visit.status != 404]


def test_no_page_or_picture_takes_typed_text_for_markup_or_has_inline_code(pages):
    def is_foreign(tag, attributes):
        if tag == "script":
            return "src" not in attributes
        names = {tag, *attributes}
        return names & {"planted", "style"} or any(name.startswith("on") for name in attributes)

    found = [(page, each) for page in pages for each in elements_of(page) if is_foreign(*each)]

    assert found == []
    assert any(html.escape(MARKUP) in page.content.decode() for page in pages)


def test_no_page_escapes_typed_text_twice(pages):
    twice = (b"&amp;lt;", b"&amp;quot;", b"&amp;#x27;")

    assert [page for page in pages if any(each in page.content for each in twice)] == []


def test_mail_is_plain_text_and_shows_what_was_typed(records):
    for letter in records.whole.letters:
        assert letter.message().get_content_type() == "text/plain"
        assert MARKUP in letter.body
        assert "&lt;" not in letter.subject + letter.body


def test_exports_hold_typed_text_but_no_formula(visits):
    cells = [cell for visit in visits if visit.media_type == XLSX for cell in cells_of(visit)]
    fields = [
        each for visit in visits if visit.media_type == "text/csv" for each in fields_of(visit)
    ]

    assert {cell.data_type for cell in cells if MARKUP in str(cell.value)} == {"s"}
    assert any(MARKUP in field for field in fields)
    assert [field for field in fields if field.startswith("=")] == []
