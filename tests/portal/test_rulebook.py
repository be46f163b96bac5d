import csv
import re
from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.core.management.base import SystemCheckError

from portal.rulebook.markets import DATA, Parameter, all_markets, get_market, load_markets
from portal.rulebook.time_limits import add_months
from portal.web.parameter_labels import PARTS
from portal.web.vocabulary import TERMS
from tests.support import reference_file
from trading.day_rules import check_market

CALENDAR = get_market("AIM").calendar


def closed_weekdays(first_year, last_year):
    days = (date(first_year, 1, 1) + timedelta(n) for n in range(366 * (last_year - first_year + 1)))
    return [str(day) for day in days if day.year <= last_year and day.weekday() < 5 and not CALENDAR.is_open(day)]


def test_the_closed_days_of_2026():
    assert closed_weekdays(2026, 2026) == [
        f"2026-{day}" for day in ["01-01", "04-03", "04-06", "05-01", "12-24", "12-25", "12-31"]
    ]


def test_the_calendar_agrees_with_the_reference_list():
    with reference_file("calendars/closed_weekdays_2024-2027.csv").open() as file:
        assert closed_weekdays(2024, 2027) == [row["date"] for row in csv.DictReader(file) if row["xmil_closed"] == "1"]


@pytest.mark.parametrize(
    ("start", "end"), [("2026-01-31", "2026-02-28"), ("2028-01-30", "2028-02-29"), ("2026-12-15", "2027-01-15")]
)
def test_a_month_ends_on_the_same_day_number_or_the_last_day(start, end):
    assert str(add_months(date.fromisoformat(start), 1)) == end


@pytest.mark.rule("AIM 5010")
def test_a_dated_change_applies_from_its_day(tmp_path):
    now = 'settlement_days = [{ rule = "AIM 5010", value = 3 }'
    text = (DATA / "aim.toml").read_text().replace(now, now + ', { rule = "AIM 5010", value = 2, from = 2026-03-03 }')
    (tmp_path / "aim.toml").write_text(text)
    market = load_markets([tmp_path / "aim.toml"])["AIM"]
    assert [market.settlement_date(date(2026, 3, day), "share").day for day in (2, 3, 4)] == [5, 5, 6]
    assert market.settlement_date(date(2026, 4, 2), "unexercised_right") == date(2026, 4, 7)


def test_a_wrong_market_file_is_named(tmp_path):
    (tmp_path / "x.toml").write_text((DATA / "aim.toml").read_text().replace("placeholder = true", "placehlder = true"))
    with pytest.raises(ValueError, match=r"x\.toml .*placehlder"):
        load_markets([tmp_path / "x.toml"])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ticks", [{"from": "0", "tick": "0"}]),
        ("auctions", {"random_seconds": 60}),
        ("schedule", [{"phase": "closed", "at": "09:00"}, {"phase": "continuous", "at": "17:00"}]),
    ],
)
def test_a_venue_does_not_start_with_rules_that_the_engine_cannot_use(monkeypatch, name, value):
    monkeypatch.setitem(get_market("AIM").parameters, name, [Parameter("AIM 1", value, date(2021, 8, 3))])
    with pytest.raises(SystemCheckError, match="AIM Italia's rules from 2021-08-03 cannot be used"):
        call_command("check")


def test_inheritance_in_a_circle_is_named(tmp_path):
    for name in ("mot", "etfplus"):
        (tmp_path / f"{name}.toml").write_text((DATA / f"{name}.toml").read_text().replace('"EXTRAMOT"', '"ETFPLUS"'))
    with pytest.raises(ValueError, match="unknown or inherits from it"):
        load_markets(tmp_path.iterdir())


def test_etfplus_limits_are_the_published_ones():
    with reference_file("parameters/etfplus_price_limits.csv").open() as file:
        published = [row[1:] for row in csv.reader(file)][1:]
    rows = get_market("ETFPLUS").parameter("price_limits", on=date(2026, 3, 2)).value
    assert [[row["order"], row["static"], row["dynamic"]] for row in rows] == published


@pytest.mark.parametrize("market", all_markets().values(), ids=all_markets())
def test_each_market_makes_usable_rules_and_shows_them_in_words(venue, client, market):
    check_market(market)
    assert {*market.classes, *market.segments} <= set(TERMS)
    page = client.get(f"/rulebook/?market={market.code}").text
    cells = re.findall(r"<t[dh]>([^<]*)</t[dh]>", page)
    assert len(cells) > len(PARTS) / 2
    assert [cell for cell in cells if "_" in cell] == []


@pytest.mark.parametrize(
    ("market", "name"),
    [
        *(
            ("AIM", name)
            for name in ["largest_order_value", "auction_stability", "icebergs", "near_dynamic_price", "block"]
        ),
        *(
            ("EXTRAMOT", name)
            for name in ["price_limits", "reference_price", "request_size", "request_limits", "block"]
        ),
        *(("MOT", name) for name in ["price_limits", "request_limits", "least_peak_ems"]),
        *(("SEDEX", name) for name in ["price_limits", "virtual_offer_percent", "request_periods_ms"]),
    ],
)
def test_a_figure_that_no_text_gives_is_a_placeholder(market, name):
    assert get_market(market).parameter(name, on=date(2026, 3, 2)).placeholder


def test_the_page_marks_placeholders(venue, client):
    page = " ".join(client.get("/rulebook/").text.split())
    assert '50,000,000 <span class="badge warn">Placeholder' in page
