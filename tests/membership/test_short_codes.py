from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from membership.models import ShortCode, ShortCodeImport
from membership.short_codes import uploads
from membership.short_codes.importer import Pair, read_short_codes
from portal.accounts.roles import Role
from portal.audit.models import AuditEntry
from portal.files.importing import ReadOptions
from portal.files.tabular import UnreadableFile
from portal.outbox.models import OutboxEvent
from portal.tables.export import to_xlsx
from tests.factories import admit_to, make_instrument, make_member, make_user, signed_in
from tests.membership.desk import Desk, problems
from tests.support import FIXTURES
from tests.trading.floor import refusal

LEI, FISCAL = "0000DEMO000000000654", "TSTTST80A01X999I"
PAIRS = [Pair(1001, LEI, "client"), Pair(1002, f"IT{FISCAL}", "person"), Pair(4294967295, "VWAP-2", "algorithm")]
CLEAN = (FIXTURES / "short_codes.csv").read_text()
ITALIAN = "\r\n".join(
    [
        "Codici della società",
        "",
        "Tipo;Codice lungo;Codice breve",
        f"Cliente;{LEI.lower()};1.001",
        ";;",
        "PERSONA;tst tst 80a01 x999i; 1002 ",
        "algoritmo;vwap-2;4.294.967.295",
    ]
)
SHEET = [
    ["Our codes"],
    [],
    ["Short code", "Long code", "Kind"],
    [1001, LEI, None],
    [],
    [Decimal("1002.0"), FISCAL, "Person"],
    [4294967295, "VWAP-2", "algo"],
]


def read(content):
    return read_short_codes(content.encode() if isinstance(content, str) else content, ReadOptions())


def upload(desk, text):
    response = desk.client.post(
        f"/api/v1/firms/{desk.firm.pk}/short-code-uploads/", {"file": SimpleUploadedFile("codes.csv", text.encode())}
    )
    assert (response.status_code, response.json()["state"]) == (202, "waiting")
    uploads.import_waiting()
    return desk.get(f"short-code-uploads/{response.json()['id']}/")


@pytest.fixture
def desk(venue):
    return Desk(make_member())


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "|"),
        ITALIAN.encode("cp1252"),
        to_xlsx(SHEET),
    ],
    ids=["plain", "mark", "utf-16", "bars", "italian", "excel"],
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    reading = read(content)
    assert (reading.rows, reading.problems) == (PAIRS, [])


def test_every_problem_is_shown_at_once_and_none_repeats_a_long_code():
    rows = [
        f"1,{LEI},client",
        f"1,{LEI},client",
        "1,FR12345678,client",
        f"2,{LEI},client",
        f"-3,{FISCAL[:-1]}A,person",
        f"4294967296,{LEI[:-1]}5,client",
        f"1.5,{LEI},person",
        f"6,{FISCAL},",
        "7,,algorithm",
        "8,A,algorithm,extra",
    ]
    reading = read("\n".join(["Short code,Long code,Kind", *rows]))
    assert [(each.row, each.column) for each in reading.problems] == [
        (4, "Short code"),
        (5, "Long code"),
        (6, "Short code"),
        (6, "Long code"),
        (7, "Short code"),
        (7, "Long code"),
        (8, "Short code"),
        (8, "Long code"),
        (9, "Kind"),
        (10, "Long code"),
        (11, ""),
    ]
    assert [code in str(reading.problems) for code in (LEI[:12], FISCAL[:12])] == [False, False]
    assert (len(reading.rows), reading.notes) == (1, ["Rows that only repeat an earlier one, and were skipped: 1."])


@pytest.mark.parametrize("kind", ["client", ""])
def test_a_mistyped_lei_never_passes_as_a_persons_identifier(kind):
    (problem,) = read(f"Short code,Long code,Kind\n1,FRTEST00000000000001,{kind}").problems
    assert "check digits" in problem.cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [("", "empty"), ("Short code,Long code\n", "no rows"), ("Short code,Name\n1,A", "Missing: Long code")],
)
def test_a_file_with_nothing_to_read_says_why(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content)


@pytest.mark.rule("AIM Sec.145")
def test_a_file_is_stored_whole_or_not_at_all_and_twice_changes_nothing(desk):
    desk.add("short-codes/", short_code=5, long_code="vwap-2", kind="algorithm")
    refused = upload(desk, CLEAN + "x,FR12345678,person\n")
    assert refused["problems"] == [
        "Row 4: This long code already has another short code (AIM Sec.145.7)",
        "Row 5, Short code: Give a whole number from 0 to 4294967295.",
    ]
    assert (refused["state"], ShortCode.objects.count()) == ("refused", 1)
    good = CLEAN.replace("4294967295", "5")
    assert [(each["added"], each["unchanged"]) for each in (upload(desk, good), upload(desk, good))] == [(2, 1), (0, 3)]
    assert {bytes(content) for content in ShortCodeImport.objects.values_list("content", flat=True)} == {b""}


def test_a_job_that_dies_stores_nothing_and_the_next_finishes(desk, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(uploads, "notify", lambda *args: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            upload(desk, CLEAN)
    assert (ShortCode.objects.count(), ShortCodeImport.objects.get().state) == (0, "waiting")
    uploads.import_waiting()
    assert ShortCode.objects.count() == 3


def test_progress_shows_while_a_file_is_read(desk, monkeypatch):
    client, pages, report = signed_in(desk.user), [], uploads._report

    def watch(batch, done, total):
        report(batch, done, total)
        pages.append(client.get(batch.get_absolute_url()).text)

    monkeypatch.setattr(uploads, "_report", watch)
    upload(desk, "Short code,Long code,Kind\n" + "".join(f"{number},FR{number:09d},client\n" for number in range(2500)))
    assert "Rows checked: 2,000 of 2,500" in pages[1]
    assert "Storing the codes" in pages[2]


@pytest.mark.rule("AIM Sec.145")
def test_codes_go_one_to_one_even_after_one_is_retired_and_only_within_a_firm(desk):
    pair = {"short_code": 1, "long_code": LEI, "kind": "client"}
    assert [desk.post("short-codes/", **pair).status_code for _ in range(2)] == [201, 200]
    for _ in range(2):
        assert refusal(desk.post("short-codes/", **pair | {"short_code": 2})) == "AIM Sec.145.7"
        assert refusal(desk.post("short-codes/", **pair | {"long_code": FISCAL})) == "AIM Sec.145.7"
        desk.send("delete", "short-codes/1/")
    assert list(problems(desk.post("short-codes/", **pair | {"kind": "person"}))) == ["long_code"]
    assert desk.post("short-codes/", **pair).status_code == 201
    assert Desk(make_member()).post("short-codes/", **pair | {"short_code": 2}).status_code == 201


@pytest.mark.rule("AIM Sec.145")
def test_an_uploaded_code_holds_on_every_market(open_floor):
    ada, bond = open_floor().ada, make_instrument(market="MOT")
    upload(Desk(ada.firm), CLEAN)
    admit_to(ada.firm, "MOT")
    codes = {"client_code": 1001, "execution_code": 1002}
    assert [
        ada.order("a", "buy", 100, "9.90", **codes).status_code,
        ada.order("b", "buy", 1000, "99", isin=bond.isin, **codes).status_code,
    ] == [201, 201]


def test_only_two_roles_read_a_long_code_and_each_reading_is_audited(desk):
    upload(desk, CLEAN)
    firm, code = desk.firm, ShortCode.objects.get(short_code=1002)
    officer, supervisor = make_user(Role.COMPLIANCE_OFFICER, firm=firm), make_user(Role.SUPERVISION_STAFF)
    administrator, base = signed_in(make_user(Role.ADMINISTRATOR)), f"/firms/{firm.pk}/short-codes/"
    plain = [base, f"{base}?export=csv", f"/api/v1{base}", f"/api/v1{base}1002/", f"{base}{code.pk}/long-code/"]
    assert [FISCAL in signed_in(officer).get(url).text for url in plain] == [False] * 5
    assert FISCAL not in administrator.get(f"/admin/membership/shortcode/{code.pk}/change/").text
    assert desk.post("short-codes/1002/long-code/", reason="Curious.").status_code == 403
    assert list(problems(Desk(firm, officer).post("short-codes/1002/long-code/"))) == ["reason"]
    assert Desk(firm, officer).add("short-codes/1002/long-code/", reason="A")["long_code"] == f"IT{FISCAL}"
    assert FISCAL in signed_in(supervisor).post(f"{base}{code.pk}/long-code/", {"reason": "B"}).text
    exported = signed_in(officer).post(f"{base}long-codes/", {"reason": "C"}).content
    assert read(exported).rows == PAIRS
    readings = AuditEntry.objects.filter(action="long_code.read").order_by("pk")
    assert [(each.actor, each.details["reason"], each.details["count"]) for each in readings] == [
        (officer, "A", 1),
        (supervisor, "B", 1),
        (officer, "C", 3),
    ]
    assert FISCAL not in str([*AuditEntry.objects.values_list(), *OutboxEvent.objects.values_list()])
