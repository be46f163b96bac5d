"""Pages of rows as the pieces of a CSV file, or of ISO 20022's order book report."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from msgspec.structs import astuple

from membership.short_codes.importer import ALGORITHM
from portal.rulebook.markets import get_market
from portal.tables.export import FORMULA_STARTS, to_csv
from portal.templatetags.figures import trim
from trading.regulatory.long_codes import AGGREGATED, NOT_AT_FIRM, PENDING, Identity
from trading.regulatory.markup import DECLARATION, Elements, price_of, quantity_of, start_of, utc, xml_of
from trading.regulatory.orders import lives
from trading.regulatory.orders.models import OrderExport
from trading.regulatory.orders.rows import Row

MESSAGE = "auth.113.001.01"
OWN_EVENTS = (lives.TRADE_CANCELLED, lives.TRADE_CORRECTED)
MOST_PERCENT_DIGITS = 11


def _as_text(text: str) -> str:
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


# By type, since there are forty cells to a row and millions of rows.
CELLS: dict[type, Callable[[Any], str]] = {
    str: _as_text,
    bool: lambda value: "true" if value else "false",
    Decimal: lambda price: f"{trim(price):f}",
    Identity: lambda who: _as_text(who.long_code),
}


def as_csv(export: OrderExport, pages: Iterable[list[Row]]) -> Iterator[bytes]:
    yield to_csv([Row.__struct_fields__])
    for rows in pages:
        text = io.StringIO()
        csv.writer(text).writerows(
            [CELLS[type(value)](value) if type(value) in CELLS else value for value in astuple(row)] for row in rows
        )
        yield text.getvalue().encode()


def _client(who: Identity | None) -> Elements | None:
    if who is None or who.long_code == NOT_AT_FIRM:
        return None
    if who.long_code in (AGGREGATED, PENDING):
        return {"XcptnId": who.long_code}
    return {"LEI": who.long_code} if who.is_lei else {"Prsn": {"Id": who.long_code}}


def _decider(who: Identity | None) -> Elements | None:
    if who is None:
        return None
    if who.kind == ALGORITHM:
        return {"Algo": who.long_code}
    return {"Clnt": NOT_AT_FIRM} if who.long_code == NOT_AT_FIRM else {"Prsn": {"Id": who.long_code}}


def _order(row: Row) -> Elements:
    is_nominal = row.quantity_notation == "NOML"

    # An order that was refused can have a figure that the schema has no room for.
    def price(number: Decimal | None) -> Elements | None:
        if number is None or number < 0 or (is_nominal and len(f"{number.normalize():f}") > MOST_PERCENT_DIGITS):
            return None
        return price_of(number, row.currency, is_nominal=is_nominal)

    def quantity(number: int | None) -> Elements | None:
        return None if number is None or number < 0 else quantity_of(number, row.currency, is_nominal=is_nominal)

    event = {"Prtry": {"Id": row.event, "Issr": row.segment_mic}} if row.event in OWN_EVENTS else {"Cd": row.event}
    return {
        "OrdrIdData": {
            "OrdrBookId": row.isin,
            "SeqNb": row.sequence_number,
            "Prty": {"TmStmp": row.priority_timestamp},
            "TmStmp": row.timestamp,
            "TradVn": row.segment_mic,
            "FinInstrm": {"Id": row.isin},
            "OrdrId": row.order_id,
            "DtOfRct": row.date_of_receipt,
            "VldtyPrd": {"VldtyPrdCd": row.validity_period},
            "OrdrRstrctn": {"OrdrRstrctnCd": row.order_restriction},
            "VldtyDtTm": row.valid_until,
            "EvtTp": event,
        },
        "AuctnData": {"TradgPhs": row.trading_phase},
        "OrdrData": {
            "SubmitgNtty": row.member_lei,
            "DrctElctrncAccs": row.direct_electronic_access,
            "ClntId": _client(row.client),
            "InvstmtDcsnPrsn": _decider(row.investment_decision),
            "ExctgPrsn": _decider(row.execution_decision),
            "TradgCpcty": row.trading_capacity,
            "LqdtyPrvsnActvty": row.liquidity_provision,
            "OrdrClssfctn": {"OrdrTp": row.order_type, "OrdrTpClssfctn": row.order_type_classification},
            "OrdrPrics": {"LmtPric": price(row.limit_price), "StopPric": price(row.stop_price)},
            "InstrData": {
                "BuySellInd": row.side,
                "OrdrVldtySts": row.order_status,
                "OrdrSts": row.quote_status,
                "InitlQty": quantity(row.initial_quantity),
                "RmngQty": quantity(row.remaining_quantity),
                "DispdQty": quantity(row.displayed_quantity),
                "SlfExctnPrvntn": row.self_execution_prevention,
            },
            "TxData": {
                "TxPric": {"Pric": price(row.transaction_price)},
                "TraddQty": quantity(row.traded_quantity),
                "PssvOrAggrssvInd": row.passive_or_aggressive,
                "TxId": row.transaction_id,
            },
        },
    }


def as_xml(export: OrderExport, pages: Iterable[list[Row]]) -> Iterator[bytes]:
    mic = get_market(export.market).mic
    header = {
        "RptgNtty": {"MktIdCd": mic},
        "RptgPrd": {"FrToDt": {"FrDt": export.first_day, "ToDt": export.last_day}},
        "ISIN": export.instrument_id,
        "SubmissnDtTm": utc(export.asked_at),
    }
    start = f"{DECLARATION}{start_of('Document', MESSAGE)}<OrdrBookRpt>{xml_of({'RptHdr': header})}"
    yield f"{start}<OrdrRpt><New><RptId>{mic}-{export.pk}</RptId>\n".encode()
    for rows in pages:
        yield "".join(f"<Ordr>{xml_of(_order(row))}</Ordr>\n" for row in rows).encode()
    yield b"</New></OrdrRpt></OrdrBookRpt></Document>\n"


WRITERS = {OrderExport.Format.CSV.value: as_csv, OrderExport.Format.XML.value: as_xml}
