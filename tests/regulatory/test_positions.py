"""Reports of commodity positions."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from portal.accounts.roles import Role
from tests.factories import make_instrument, make_member, new_lei, signed_in
from tests.regulatory.office import home_of, register, reporter
from tests.trading.floor import refusal
from trading.regulatory.positions.owing import follow_positions

POSITIONS = "/commodity-positions/"


def reminders(desk):
    return [each.text for each in desk.user.notifications.filter(url=POSITIONS).order_by("pk")]


@pytest.mark.rule("SeDeX 1400.6")
def test_a_firm_reports_each_day_that_it_trades_or_holds_and_staff_see_who_is_missing(open_floor, staff):
    floor = open_floor("SEDEX", underlying_kind="commodities", parity=Decimal("0.1"), request_period_ms=0)
    ada, bea, isin = reporter(floor.ada.firm, Role.BACK_OFFICE), reporter(floor.bea.firm), floor.instrument.isin
    register(ada.firm, 500, new_lei(), "client")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("b", "buy", 900, "1.020")
    follow_positions()
    assert "Report your commodity positions for 2 Mar 2026" in home_of(ada)
    floor.clock("19:00:00")
    follow_positions()
    follow_positions()
    assert reminders(ada) == ["Report your commodity positions for 2 Mar 2026 by 3 Mar 2026 (SeDeX 1400.6)."]

    browser, day = signed_in(ada.user), {"day": "2026-03-02"}
    assert f'value="{isin}"' in browser.get(f"{POSITIONS}new/").text
    rows = {"instrument_1": isin, "instrument_2": floor.instrument.symbol, "client_code_2": 500, "qty_2": 300}
    assert "Give the position, or 0" in browser.post(f"{POSITIONS}new/", day | rows).text
    page = browser.post(f"{POSITIONS}new/", day | rows | {"qty_1": 700}).headers["Location"]
    wrong = [{"isin": make_instrument().isin, "qty": 1}, {"isin": isin, "qty": 1, "client_code": 9}]
    response = ada.post(POSITIONS, **day, positions=wrong)
    assert refusal(response) == "SeDeX 1400.6"
    assert all(words in response.json()["reason"] for words in ("Row 1, ISIN", "Row 2, Client: 9 stands for no"))
    assert refusal(reporter(make_member()).post(POSITIONS, **day, positions=[])) == "SeDeX 1400.6"
    assert ada.post(POSITIONS, day="2026-03-01", positions=[]).status_code == 400
    corrected = [{"isin": isin, "qty": 600}, {"isin": isin, "qty": 300, "client_code": 500}]
    assert [ada.add(POSITIONS, **day, positions=corrected)["version"] for _ in range(2)] == [2, 2]
    assert ("700" in browser.get(f"{page}?version=1").text, "Correct it" in browser.get(page).text) == (True, True)
    totals = ("firms", "long", "short", "net", "of_clients", "in_underlying", "missing")
    assert staff.rows(f"{POSITIONS}totals/?day=2026-03-02", *totals) == [(1, 900, 0, 900, 300, "90.00", 1)]

    def upload(desk, content):
        return desk.client.post(f"/api/v1{POSITIONS}upload/", {"file": SimpleUploadedFile("positions.csv", content)})

    # What the page exports can be uploaded again.
    assert upload(ada, browser.get(f"{page}?export=csv").content).status_code == 200
    for moment in ("2026-03-03T10:00", "2026-03-04T10:00", "2026-03-05T10:00"):
        floor.clock(moment)
        follow_positions()
    assert [text.split()[-6:-2] for text in reminders(bea)] == [["by", "3", "Mar", "2026"]] * 2 + [
        ["on", "3", "Mar", "2026"]
    ]
    assert sorted(staff.rows(f"{POSITIONS}?status=missing", "day", "firm", "status")) == [
        *(("2026-03-02", bea.firm.pk, "overdue"), ("2026-03-03", ada.firm.pk, "overdue")),
        ("2026-03-04", ada.firm.pk, "due"),
    ]
    assert "Overdue reports of commodity positions: 2" in home_of(staff)
    file = f"Data;Codice ISIN;Posizione\n2026-03-02;{isin};-900\n2026-03-03;{isin};%s\n"
    assert "Row 3, Posizione" in upload(bea, (file % "1,5").encode()).json()["reason"]
    assert bea.rows(POSITIONS, "version") == [(0,)]
    assert "taken as the firm's own" in upload(bea, (file % "0").encode()).json()["message"]
    ada.add(POSITIONS, day="2026-03-03", positions=[])
    assert (staff.rows(f"{POSITIONS}?status=missing"), ada.rows(POSITIONS, "day", "status", "version")) == (
        *([], [("2026-03-03", "late", 1), ("2026-03-02", "filed", 2)]),
    )
    assert staff.rows(f"{POSITIONS}totals/?day=2026-03-02", *totals) == [(2, 900, 900, 0, 300, "0.00", 0)]


def test_check_file_reads_positions_and_names_each_bad_row(tmp_path, capsys):
    sample = Path(__file__).with_name("positions.csv")
    call_command("check_file", "positions", sample)
    rows = [tuple(json.loads(line).values()) for line in capsys.readouterr().out.splitlines()]
    assert rows[:3] == [
        ("2026-03-13", "ITTEST000011", 12500, None, False),
        ("2026-03-13", "ITTEST000011", -4000, 500, True),
        ("2026-03-13", "ITTEST000029", 250, 501, False),
    ]
    bad = "2026-03-13,ITTEST000011,500,(1),yes\n2026-03-13,ITTEST000014,FR19750314MARIECURIE,,perhaps\n"
    (tmp_path / "bad.csv").write_text(sample.read_text() + bad)
    with pytest.raises(SystemExit):
        call_command("check_file", "positions", tmp_path / "bad.csv")
    said = capsys.readouterr().err
    assert [line.partition(":")[0] for line in said.splitlines()] == [
        *("Row 6", "Row 7, Position", "Row 7, ISIN", "Row 7, Client", "Row 7, Reduces risk")
    ]
    assert "CURIE" not in said
