"""Who may do what, on every route. `scene.py` says what the {placeholders} stand for."""

from tests.access.table import _api, _pages

TABLE = [
    *_pages.ACCOUNT_PAGES,
    *_pages.VOTER_PAGES,
    *_pages.RESULT_PAGES,
    *_pages.AUDIT_PAGES,
    *_pages.ORGANIZER_PAGES,
    *_pages.GROUP_PAGES,
    *_api.VOTER_API,
    *_api.RESULT_API,
    *_api.ORGANIZER_API,
]
