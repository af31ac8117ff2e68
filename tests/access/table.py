"""Who may do what, on every route. `scene.py` says what the {placeholders} stand for."""

from tests.access.rows import (
    ACTS,
    ADMIN,
    API,
    AUDITORS,
    EVERYONE,
    FORBIDDEN,
    INSIDERS,
    LOOKS,
    MEMBER,
    METHODS,
    NOT_FOUND,
    NOT_NOW,
    OFFICERS,
    ORGANIZERS,
    READS,
    SAVES,
    SIGNED_IN,
    Row,
    form,
    get,
    post,
)

GROUP = "/groups/{group}/"
DRAFT, OPEN, RANKED = "/issues/{draft}/", "/issues/{open}/", "/issues/{ranked}/"
PUBLIC, CONFIDENTIAL, TIED = "/issues/{public}/", "/issues/{confidential}/", "/issues/{tied}/"
CANCELLED, SETTLED = "/issues/{cancelled}/", "/issues/{settled}/"
UNCOUNTED, COUNTED = (OPEN, RANKED, CANCELLED), (PUBLIC, CONFIDENTIAL, TIED, SETTLED)

NEWCOMER = "newcomer@example.org"
TERMS = {"title": "Fence", "topic": "{topic}", "method": "majority", "visibility": "public"}
TERMS_FORM = TERMS | {"threshold": "1/2", "threshold_inclusive": "False", "time_zone": "UTC"}
RANKING_FORM = {"step": "opt-out", "replaces": "1"}
RANKING = {"delegates": [{"id": "{ben}", "rank": 1}]}

ACCOUNT_PAGES = [
    get("/healthz", EVERYONE),
    get("/how-it-works/", EVERYONE),
    Row("GET POST", "/setup/stale/", EVERYONE, FORBIDDEN),
    Row("GET POST PUT", "/accounts/login/", EVERYONE, body={"email": NEWCOMER}),
    Row(METHODS, "/accounts/login/code/", EVERYONE),
    Row(METHODS, "/accounts/login/second-factor/", EVERYONE),
    get("/accounts/login/again/", SIGNED_IN),
    Row("GET POST", "/accounts/logout/", EVERYONE),
    get("/accounts/openid/", EVERYONE, NOT_FOUND),  # this site has no provider
    get("/accounts/openid/callback/", EVERYONE, NOT_FOUND),
    Row(METHODS, "/accounts/openid/cancelled/", EVERYONE),
    *form("/account/", SIGNED_IN, SAVES, name="Renamed"),
    get("/account/data/", SIGNED_IN),
    post("/account/sign-out-elsewhere/", SIGNED_IN, SAVES),
    *form("/account/tokens/", SIGNED_IN, ACTS, name="Script"),
    post("/account/tokens/{token}/revoke/", MEMBER, ACTS),
    # Only the member has a second factor.
    Row(METHODS, "/account/second-factor/on/", SIGNED_IN),
    get("/account/second-factor/off/", MEMBER, others=NOT_FOUND),
    Row("POST PUT", "/account/second-factor/off/", MEMBER, SAVES, others=NOT_FOUND),
    get("/account/recovery-codes/", MEMBER, others=NOT_FOUND),
    get("/account/recovery-codes/new/", SIGNED_IN),
    Row("POST PUT", "/account/recovery-codes/new/", MEMBER, SAVES, others=READS),
    *form("/mail/{mail_link}/", EVERYONE, SAVES, shown="yes"),
    Row("GET POST", "/mail/{member}/guessed/", EVERYONE, NOT_FOUND, {"shown": "yes"}),
]

VOTER_PAGES = [
    get("/", SIGNED_IN),
    get("/poll/", SIGNED_IN),
    get("/groups/", SIGNED_IN),
    get(GROUP, INSIDERS),
    get(GROUP + "members/", INSIDERS),
    get(GROUP + "members/?q=<planted>", INSIDERS),
    get(GROUP + "members/{ana}/", INSIDERS),
    get(GROUP + "members/{member}/", INSIDERS),
    *form(GROUP + "members/me/", MEMBER, SAVES, statement="Ask me"),
    post(GROUP + "members/me/declining/", MEMBER, SAVES, declines="yes"),
    get(GROUP + "delegates/", MEMBER),
    *form(GROUP + "delegates/edit/", MEMBER, SAVES, step="withdraw", replaces="1"),
    get(GROUP + "delegates/edit/?add={ben}", MEMBER),
    post(GROUP + "delegates/edit/", MEMBER, READS, step="search", q="orchard", replaces="1"),
    *form("/topics/{topic}/ranking/", MEMBER, SAVES, **RANKING_FORM),
    *form(OPEN + "ranking/", MEMBER, SAVES, **RANKING_FORM),
    post(
        RANKED + "ranking/",
        MEMBER,
        SAVES,
        step="preview",
        replaces="0",
        delegate="{ben}",
        **{"rank-{ben}": "1"},
    ),
    get(DRAFT, OFFICERS),
    get(DRAFT + "poll/", OFFICERS),
    *(get(issue + page, INSIDERS) for issue in UNCOUNTED + COUNTED for page in ("", "poll/")),
    *(get(issue + "rankers/", MEMBER) for issue in (OPEN, RANKED, CONFIDENTIAL)),
    get(OPEN + "ballot/", INSIDERS),
    post(OPEN + "ballot/", MEMBER, SAVES, choice="{no}"),
    post(OPEN + "ballot/withdraw/", MEMBER, SAVES),
    post(CONFIDENTIAL + "ballot/", INSIDERS, NOT_NOW, choice="abstain"),
    post(TIED + "ballot/withdraw/", INSIDERS, NOT_NOW),
    get("/receipts/ballots/{ballot}/", MEMBER),
    get("/receipts/rankings/{ranking}/", MEMBER),
]

RESULT_PAGES = [
    get(DRAFT + "result/", OFFICERS),
    *(get(issue + "result/", INSIDERS) for issue in UNCOUNTED + COUNTED),
    *(
        row
        for download in ("result.csv", "result.xlsx")
        for row in [
            get(OPEN + download, INSIDERS, NOT_NOW),
            *(get(issue + download, INSIDERS) for issue in (PUBLIC, CONFIDENTIAL, SETTLED)),
        ]
    ),
    *(
        row
        for ballots in ("result/ballots/", "bundle/")
        for row in [
            get(OPEN + ballots, INSIDERS, NOT_NOW),
            get(CANCELLED + ballots, INSIDERS, NOT_NOW),
            get(PUBLIC + ballots, INSIDERS),
            get(CONFIDENTIAL + ballots, AUDITORS, LOOKS),
        ]
    ),
    get(OPEN + "proof/", INSIDERS, NOT_NOW),
    get(CONFIDENTIAL + "proof/", MEMBER),
    post(OPEN + "result/exact/", AUDITORS, NOT_NOW),
    post(CONFIDENTIAL + "result/exact/", AUDITORS, LOOKS),
]

AUDIT_PAGES = [
    *(get(issue + "audit/", AUDITORS) for issue in (OPEN, PUBLIC, CONFIDENTIAL)),
    post(CONFIDENTIAL + "audit/recount/", AUDITORS, ACTS),
    get(OPEN + "audit/voters/", AUDITORS, NOT_NOW),
    get(PUBLIC + "audit/voters/", AUDITORS),
    get(CONFIDENTIAL + "audit/voters/", AUDITORS, LOOKS),
    get(OPEN + "audit/voters/0/", AUDITORS, NOT_NOW),
    # The member, a caster and an isolated voter. Routes hold no ballot, so there is no log entry.
    *(get(CONFIDENTIAL + f"audit/voters/{position}/", AUDITORS) for position in (0, 1, 6)),
    get(CONFIDENTIAL + "audit/cycles/", AUDITORS),
    get(GROUP + "log/", AUDITORS),
    get(GROUP + "log/download/", AUDITORS),
    get("/log/", ADMIN),
    get("/log/download/", ADMIN),
    get("/status/", ADMIN),
]

ORGANIZER_PAGES = [
    *form(GROUP + "issues/new/", ORGANIZERS, ACTS, **TERMS_FORM),
    post(GROUP + "issues/new/", ORGANIZERS, READS, title="<planted>"),
    get("/issues/{scheduled}/manage/", OFFICERS),
    *(get(issue + "manage/", OFFICERS) for issue in (DRAFT, OPEN, CANCELLED, CONFIDENTIAL)),
    get(OPEN + "manage/isolated/", OFFICERS),
    *form(DRAFT + "manage/edit/", ORGANIZERS, ACTS, **TERMS_FORM),
    *form(DRAFT + "manage/delete/", ORGANIZERS, ACTS),
    *form(DRAFT + "manage/open/", ORGANIZERS, ACTS),
    *form(
        DRAFT + "manage/schedule/", ORGANIZERS, ACTS, opens_at="2031-03-09T12:00", time_zone="UTC"
    ),
    post("/issues/{scheduled}/manage/unschedule/", ORGANIZERS, ACTS),
    post(OPEN + "manage/copy/", ORGANIZERS, ACTS),
    *form(OPEN + "manage/extend/", ORGANIZERS, ACTS, deadline="2031-04-01T12:00", time_zone="UTC"),
    *form(OPEN + "manage/close/", ORGANIZERS, ACTS),
    *form(OPEN + "manage/cancel/", ORGANIZERS, ACTS, reason="Moot"),
    get(OPEN + "manage/corrections/", ORGANIZERS),
    get(OPEN + "manage/corrections/?q=orchard", ORGANIZERS),
    *form(OPEN + "manage/corrections/{ana}/", ORGANIZERS, ACTS, action="strike", reason="Left"),
    post(TIED + "result/runoff/", ORGANIZERS, ACTS),
    *form(TIED + "result/settle/", ORGANIZERS, ACTS, chosen="{tied_option}", explanation="By lot"),
]

GROUP_PAGES = [
    *form("/new-group/", ADMIN, ACTS, name="Mill", time_zone="UTC"),
    *form(GROUP + "settings/", ORGANIZERS, ACTS, name="Renamed", time_zone="UTC"),
    post(GROUP + "settings/topics/", ORGANIZERS, ACTS, name="Water"),
    *form(GROUP + "settings/topics/{unused_topic}/", ORGANIZERS, ACTS, name="Water"),
    post(GROUP + "settings/topics/{unused_topic}/delete/", ORGANIZERS, ACTS),
    post(GROUP + "settings/offices/", ORGANIZERS, ACTS, email=NEWCOMER, kind="organizer"),
    post(GROUP + "settings/offices/", ADMIN, ACTS, email=NEWCOMER, kind="auditor"),
    post(GROUP + "settings/offices/{role}/end/", ORGANIZERS, ACTS),
    get(GROUP + "roll/", ORGANIZERS),
    *form(GROUP + "roll/add/", ORGANIZERS, ACTS, email=NEWCOMER, weight="1"),
    *form(GROUP + "roll/{ana}/", ORGANIZERS, ACTS, weight="2"),
    get(GROUP + "roll/{outsider}/", ORGANIZERS, NOT_FOUND),
    post(GROUP + "roll/{ana}/remove/", ORGANIZERS, ACTS),
    # An upload is logged when the worker applies it.
    *form(GROUP + "roll/import/", ORGANIZERS, SAVES, text=NEWCOMER),
    *form(GROUP + "roll/import/delegations/", ORGANIZERS, SAVES, text="voter,delegate,rank"),
    get(GROUP + "roll/import/{upload}/", ORGANIZERS),
    get(GROUP + "roll/import/{refused_upload}/", ORGANIZERS),
    post(GROUP + "roll/import/{upload}/confirm/", ORGANIZERS, SAVES, previewed="{previewed}"),
    post(GROUP + "roll/import/{upload}/discard/", ORGANIZERS, SAVES),
    get(GROUP + "mail/", ORGANIZERS),
    get(GROUP + "mail/undelivered/", ORGANIZERS),
    post(GROUP + "mail/invite/", ORGANIZERS, ACTS),
    post(GROUP + "mail/retry/", ORGANIZERS, ACTS),
    post(GROUP + "mail/retry/{letter}/", ORGANIZERS, ACTS),
    get("/people/", ADMIN),
    *form("/people/{ana}/", ORGANIZERS, ACTS, name="Renamed", email=NEWCOMER),
    *form("/people/{deputy}/", ADMIN, ACTS, name="Renamed", email=NEWCOMER),
    *form("/people/{ana}/erase/", ORGANIZERS, ACTS, understood="on"),
    post("/people/{ana}/admin/grant/", ADMIN, ACTS),
    Row("POST", "/people/{second_admin}/admin/revoke/", ADMIN, ACTS, others=NOT_FOUND),
    post("/people/{member}/second-factor/", ADMIN, ACTS),
]


def api(methods, path, who, outcome=READS, /, others="", **body):
    return Row(methods, API + path.removeprefix("/"), who, outcome, body, others)


VOTER_API = [
    Row(METHODS, "/api/v2/", EVERYONE, NOT_FOUND),
    api("GET", "schema/", EVERYONE),
    api("GET", "docs/", EVERYONE),
    *(
        api("GET", path, SIGNED_IN)
        for path in (
            "groups/",
            "topics/",
            "issues/",
            "me/",
            "me/notices/",
            "me/data/",
            "me/tokens/",
        )
    ),
    api("PATCH", "me/", SIGNED_IN, SAVES, name="Renamed"),
    api("DELETE", "me/tokens/{token}/", MEMBER, ACTS),
    api("GET", GROUP, INSIDERS),
    api("GET", GROUP + "members/", INSIDERS),
    *(
        api("GET", GROUP + "members/{ana}/" + part, INSIDERS)
        for part in ("", "profile/", "record/")
    ),
    api(
        "PUT",
        GROUP + "members/{member}/profile/",
        MEMBER,
        SAVES,
        statement="",
        topics=[],
        declines=True,
    ),
    api("GET", "topics/{topic}/", INSIDERS),
    api("GET", DRAFT, OFFICERS),
    api("GET", OPEN, INSIDERS),
    api("GET", OPEN + "corrections/", INSIDERS),
    api("GET", OPEN + "ballot/", MEMBER, others=NOT_FOUND),
    api("PUT DELETE", OPEN + "ballot/", MEMBER, SAVES, abstain=True),
    api("PUT DELETE", TIED + "ballot/", INSIDERS, NOT_NOW, abstain=True),
    *(
        row
        for scope in (GROUP, "topics/{topic}/", OPEN)
        for row in [
            api("GET", scope + "ranking/", INSIDERS),  # their own, if they have one
            api("PUT DELETE", scope + "ranking/", MEMBER, SAVES, **RANKING),
            api("POST", scope + "ranking/confirm/", MEMBER, SAVES),
        ]
    ),
    *(
        api("GET", f"{issue}standing/{part}", MEMBER)
        for issue in (OPEN, RANKED, CONFIDENTIAL)
        for part in ("", "routes/", "rankers/")
    ),
    api("POST", RANKED + "previews/", MEMBER, SAVES, **RANKING),
    api("GET", RANKED + "previews/{preview}/", MEMBER),
]

RESULT_API = [
    *(
        row
        for result in ("result/", "result/csv/", "result/xlsx/")
        for row in [
            api("GET", OPEN + result, INSIDERS, NOT_NOW),
            api("GET", CONFIDENTIAL + result, INSIDERS),
        ]
    ),
    *(
        row
        for ballots in ("casters/", "bundle/")
        for row in [
            api("GET", OPEN + ballots, INSIDERS, NOT_NOW),
            api("GET", PUBLIC + ballots, INSIDERS),
            api("GET", CONFIDENTIAL + ballots, AUDITORS, LOOKS),
        ]
    ),
    api("GET", CONFIDENTIAL + "proof/", MEMBER),
    api("POST", OPEN + "result/exact/", AUDITORS, NOT_NOW),
    api("POST", CONFIDENTIAL + "result/exact/", AUDITORS, LOOKS),
    api("GET", OPEN + "comparisons/", AUDITORS, NOT_NOW),
    api("GET", CONFIDENTIAL + "comparisons/", AUDITORS),
    api("GET", CONFIDENTIAL + "recounts/", AUDITORS),
    api("POST", CONFIDENTIAL + "recounts/", AUDITORS, ACTS),
    api("GET", GROUP + "log/", AUDITORS),
    api("GET", GROUP + "log/download/", AUDITORS),
    *(api("GET", path, ADMIN) for path in ("log/", "log/download/", "status/")),
]

ORGANIZER_API = [
    api("POST", "issues/", ORGANIZERS, ACTS, **TERMS),
    api("PATCH DELETE", DRAFT, ORGANIZERS, ACTS, title="Fence"),
    api("GET", DRAFT + "checklist/", OFFICERS),
    api("POST", DRAFT + "schedule/", ORGANIZERS, ACTS, opens_at="2031-03-09T12:00Z"),
    api("POST", DRAFT + "open/", ORGANIZERS, ACTS),
    api("POST", OPEN + "copy/", ORGANIZERS, ACTS),
    api("POST", OPEN + "extend/", ORGANIZERS, ACTS, deadline="2031-04-01T12:00Z"),
    api("POST", OPEN + "close/", ORGANIZERS, ACTS),
    api("POST", OPEN + "cancel/", ORGANIZERS, ACTS, reason="Moot"),
    api("POST", OPEN + "corrections/", ORGANIZERS, ACTS, voter="{ana}", weight=None, reason="Left"),
    *(api("GET", issue + "progress/", OFFICERS) for issue in (OPEN, CONFIDENTIAL)),
    api("GET", OPEN + "progress/isolated/", OFFICERS),
    api("POST", TIED + "runoff/", ORGANIZERS, ACTS),
    api(
        "POST", TIED + "settlements/", ORGANIZERS, ACTS, chosen=["{tied_option}"], explanation="Lot"
    ),
    api("POST", "groups/", ADMIN, ACTS, slug="mill", name="Mill"),
    api("PATCH", GROUP, ORGANIZERS, ACTS, name="Renamed"),
    api("POST", "topics/", ORGANIZERS, ACTS, group="{group}", name="Water"),
    api("PATCH DELETE", "topics/{unused_topic}/", ORGANIZERS, ACTS, name="Water"),
    api("GET", GROUP + "roles/", ORGANIZERS),
    api("POST", GROUP + "roles/", ORGANIZERS, ACTS, email=NEWCOMER, kind="organizer"),
    api("POST", GROUP + "roles/", ADMIN, ACTS, email=NEWCOMER, kind="auditor"),
    api("DELETE", GROUP + "roles/{role}/", ORGANIZERS, ACTS),
    api("POST", GROUP + "roll/", ORGANIZERS, ACTS, file=NEWCOMER),
    api(
        "POST",
        GROUP + "delegations/",
        ORGANIZERS,
        ACTS,
        file="voter,delegate,rank\n{ana_address},{ben_address},1",
    ),
    api("POST", GROUP + "members/", ORGANIZERS, ACTS, email=NEWCOMER),
    api("PATCH DELETE", GROUP + "members/{ana}/", ORGANIZERS, ACTS, weight="2"),
    api("GET", GROUP + "mail/", ORGANIZERS),
    api("GET", GROUP + "mail/undelivered/", ORGANIZERS),
    api("POST", GROUP + "mail/retry/", ORGANIZERS, ACTS),
    api("POST", GROUP + "mail/invite/", ORGANIZERS, ACTS),
    api("GET", "people/", ADMIN),
    api("GET", "people/{ana}/", ORGANIZERS),
    api("PATCH DELETE", "people/{ana}/", ORGANIZERS, ACTS, name="Renamed"),
    api("PATCH", "people/{ana}/", ADMIN, ACTS, is_admin=True),
    api("PATCH DELETE", "people/{deputy}/", ADMIN, ACTS, email=NEWCOMER),
]

TABLE = [
    *ACCOUNT_PAGES,
    *VOTER_PAGES,
    *RESULT_PAGES,
    *AUDIT_PAGES,
    *ORGANIZER_PAGES,
    *GROUP_PAGES,
    *VOTER_API,
    *RESULT_API,
    *ORGANIZER_API,
]
