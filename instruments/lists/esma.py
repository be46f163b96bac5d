"""Reads one of ESMA's delta files of reference data (DLTINS, auth.036). Its rows are its records, counted from 1."""

import codecs
import io
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _
from lxml import etree

from instruments.lists import cells
from instruments.lists.markets import MarketFinder
from instruments.lists.rows import ADMIT, CHANGE, DELIST, InstrumentRow
from instruments.terms.fields import unused_terms
from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.tabular import UnreadableFile
from portal.files.uploads import too_large
from portal.language.phrases import phrase
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market

ACTIONS = {"NewRcrd": ADMIT, "ModfdRcrd": CHANGE, "TermntdRcrd": DELIST}
REPORT = "FinInstrmRptgRefDataDltaRpt"
Element = etree._Element


def _records(content: bytes) -> Iterator[Element]:
    if len(content) > settings.MAX_UPLOAD_BYTES:
        raise UnreadableFile(too_large())
    is_delta = False
    file = io.BytesIO(content.removeprefix(codecs.BOM_UTF8).lstrip())
    try:
        for event, element in etree.iterparse(
            file, ("start", "end"), resolve_entities=False, no_network=True, remove_comments=True
        ):
            if event == "start":
                if element.getparent() is None and element.getroottree().docinfo.doctype:
                    raise UnreadableFile(_("The file declares a document type, which ESMA's files never do."))
                continue
            name = element.tag.rpartition("}")[2]
            is_delta = is_delta or name == REPORT
            if name in ACTIONS:
                yield element
                element.clear()
    except etree.XMLSyntaxError as error:
        raise UnreadableFile(_("The XML cannot be read: %(cause)s.") % {"cause": error.msg}) from error
    if not is_delta:
        raise UnreadableFile(_("The file is XML, and not one of ESMA's delta files (DLTINS)."))


def _find(record: Element, path: str) -> str:
    return " ".join((record.findtext("/".join(f"{{*}}{part}" for part in path.split("/"))) or "").split())


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text[:10])
    except ValueError as error:
        raise ValueError(
            _("%(text)s is not a date with its whole year, such as 2031-06-15.") % {"text": text}
        ) from error


def _currency(text: str) -> str:
    if text.upper() not in all_currencies():
        raise ValueError(
            _("%(text)s is not one of: %(allowed)s.") % {"text": text, "allowed": ", ".join(all_currencies())}
        )
    return text.upper()


def _figure(text: str) -> Decimal | None:
    """ESMA allows more decimals than the venue keeps, and a zero for none."""
    try:
        number = round(Decimal(text), 6)
        return cells.price(number) if number else None
    except InvalidOperation as error:
        raise ValueError(_("%(text)s is not a number.") % {"text": text}) from error


def _parsers(action: str, today: date) -> list[tuple[str, str, Callable[[str], Any]]]:
    def maturity(text: str) -> date | None:
        day = _day(text)
        # It is a problem only for an admission. Otherwise the instrument has simply run its course.
        return cells.coming(day, today) if action == ADMIT or day > today else None

    return [
        ("isin", "FinInstrmGnlAttrbts/Id", cells.isin),
        ("name", "FinInstrmGnlAttrbts/FullNm", lambda text: text[: cells.LONGEST_TEXT]),
        ("cfi", "FinInstrmGnlAttrbts/ClssfctnTp", cells.cfi),
        ("issuer_lei", "Issr", cells.lei),
        ("maturity", "DebtInstrmAttrbts/MtrtyDt", maturity),
        ("maturity", "DerivInstrmAttrbts/XpryDt", maturity),
        ("parity", "DerivInstrmAttrbts/PricMltplr", _figure),
        ("strike", "DerivInstrmAttrbts/StrkPric/Pric/MntryVal/Amt", _figure),
        *([("currency", "FinInstrmGnlAttrbts/NtnlCcy", _currency)] if action == ADMIT else []),
        *(
            [("delists_on", "TradgVnRltdAttrbts/TermntnDt", lambda text: min(_day(text), date.max - ONE_DAY) + ONE_DAY)]
            if action == DELIST
            else []
        ),
    ]


def _row(record: Element, number: int, market: Market, today: date, problems: list[Problem]) -> InstrumentRow | None:
    action, known, unused = (
        ACTIONS[record.tag.rpartition("}")[2]],
        len(problems),
        unused_terms(market, on=max(today, market.since)),
    )
    found: dict[str, Any] = {}
    for name, path, parse in _parsers(action, today):
        try:
            if name not in unused and (text := _find(record, path)):
                found[name] = parse(text)
            elif name in ("isin", "name"):
                raise ValueError(_("It is empty."))
        except ValueError as error:
            problems.append(Problem(number, path.rpartition("/")[2], str(error)))
    return (
        InstrumentRow(**found, symbol=found["isin"], market=market.code, action=action)
        if len(problems) == known
        else None
    )


def read_delta(content: bytes, options: ReadOptions) -> Reading[InstrumentRow]:
    """Of two records about one instrument on one market, the later stands."""
    reading: Reading[InstrumentRow] = Reading()
    markets, latest, repeats = MarketFinder(options.market), dict[tuple[str, str], tuple[int, InstrumentRow]](), 0
    for number, record in enumerate(_records(content), 1):
        market = markets.find(_find(record, "TradgVnRltdAttrbts/Id"))
        if market and (row := _row(record, number, market, options.today, reading.problems)):
            earlier = latest.pop((row.market, row.isin), None)
            if earlier and (earlier[1].action, row.action) == (ADMIT, CHANGE):
                row.action, row.currency = ADMIT, earlier[1].currency
            repeats += earlier is not None
            latest[row.market, row.isin] = number, row
    reading.numbers, reading.rows = (
        [number for number, _row in latest.values()],
        [row for _number, row in latest.values()],
    )
    if repeats:
        reading.notes.append(phrase("Records that a later one replaces: %(count)d.") % {"count": repeats})
    return markets.conclude(reading)
