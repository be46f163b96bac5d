"""What a `sese.024` or a `sese.025` says. It needs no database."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

from django.conf import settings
from lxml import etree

from portal.files.tabular import UnreadableFile
from portal.files.xml import Element, parse_xml
from portal.language.phrases import phrase

MOST_BYTES = 1024 * 1024
VERSION = re.compile(r"urn:iso:std:iso:20022:tech:xsd:((sese\.02[45])\.\d{3}\.\d\d)", re.ASCII)
NUMBER = re.compile(r"\+?(\d{1,18}(\.\d{0,17})?|\.\d{1,17})", re.ASCII)
ACCEPTED, PENDING, FAILING, REJECTED, CANCELLED = "accepted", "pending", "failing", "rejected", "cancelled"
# Of those in one message, the first counts.
STATUSES = {
    "PrcgSts/Canc": CANCELLED,
    "PrcgSts/Rjctd": REJECTED,
    "SttlmSts/Flng": FAILING,
    "SttlmSts/Pdg": PENDING,
    "PrcgSts/AckdAccptd": ACCEPTED,
    **dict.fromkeys(("PrcgSts", "MtchgSts", "IfrrdMtchgSts", "SttlmSts"), ""),
}


@dataclass(frozen=True)
class Advice:
    """A status that changes nothing here, such as a pending cancellation, is empty."""

    reference: str
    status: str
    codes: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class Confirmation:
    reference: str
    movement: str
    day: date
    isin: str
    qty: Decimal
    earlier_qty: Decimal | None
    # What the account's owner paid. Below zero, it was paid.
    paid: Decimal | None
    currency: str
    is_preliminary: bool


def find(element: Element, path: str) -> Element | None:
    return element.find("/".join(f"{{*}}{name}" for name in path.split("/")))


def text_at(element: Element, *paths: str, is_needed: bool = False) -> str:
    """At the first of these paths that has any."""
    for path in paths:
        if (found := find(element, path)) is not None and (text := (found.text or "").strip()):
            return text
    if is_needed:
        raise UnreadableFile(phrase("It has no %(path)s.") % {"path": paths[0]})
    return ""


def _wrong(path: str, text: str) -> UnreadableFile:
    return UnreadableFile(phrase("%(path)s cannot be “%(text)s”.") % {"path": path, "text": text[:40]})


def _matching(element: Element, pattern: str, *paths: str, is_needed: bool = True) -> str:
    text = text_at(element, *paths, is_needed=is_needed)
    if text and not re.fullmatch(pattern, text, re.ASCII):
        raise _wrong(paths[0], text)
    return text


def _number(element: Element, *paths: str) -> Decimal | None:
    text = _matching(element, NUMBER.pattern, *paths, is_needed=False)
    return Decimal(text) if text else None


@cache
def _schema(path: Path) -> etree.XMLSchema | None:
    return etree.XMLSchema(file=str(path)) if path.is_file() else None


def _body(content: bytes) -> tuple[str, Element]:
    """The document may be inside an envelope."""
    if len(content) > MOST_BYTES:
        raise UnreadableFile(phrase("It is larger than 1 MB."))
    found = list(parse_xml(content).iter("{*}Document"))
    version = VERSION.fullmatch(etree.QName(found[0]).namespace or "") if len(found) == 1 else None
    if version is None or len(found[0]) != 1:
        raise UnreadableFile(phrase("It is not one sese.024 or sese.025 document."))
    schema = _schema(Path(settings.ISO20022_DIR, f"{version[1]}.xsd")) if settings.ISO20022_DIR else None
    if schema and not schema.validate(found[0]):
        raise UnreadableFile(phrase("It does not fit its schema: %(cause)s") % {"cause": str(schema.error_log)[:500]})
    return version[2], found[0][0]


def _advice(body: Element) -> Advice:
    reference = _matching(body, r".{1,35}", "TxId/AcctOwnrTxId")
    for path, status in STATUSES.items():
        if (found := find(body, path)) is not None:
            reasons = list(found.iter("{*}Rsn"))
            codes = (text_at(each, "Cd/Cd", "Cd/Prtry/Id")[:4] for each in reasons)
            text = " ".join(text_at(each, "AddtlRsnInf") for each in reasons).strip()
            return Advice(reference, status, tuple(filter(None, codes)), text)
    raise UnreadableFile(phrase("It gives no status."))


def _confirmation(body: Element) -> Confirmation:
    reference = _matching(body, r".{1,35}", "TxIdDtls/AcctOwnrTxId")
    settled, earlier = "QtyAndAcctDtls/SttldQty", "QtyAndAcctDtls/PrevslySttldQty"
    qty = _number(body, f"{settled}/Qty/Unit", f"{settled}/Qty/FaceAmt", f"{settled}/OrgnlAndCurFace/FaceAmt")
    if qty is None:
        raise UnreadableFile(phrase("It has no %(path)s.") % {"path": settled})
    when = "TradDtls/FctvSttlmDt/Dt"
    text = text_at(body, f"{when}/Dt", f"{when}/DtTm", is_needed=True)
    try:
        day = date.fromisoformat(text[:10])
    except ValueError as error:
        raise _wrong(when, text) from error
    paid, cash = _number(body, "SttldAmt/Amt"), find(body, "SttldAmt/Amt")
    if paid is not None and _matching(body, "CRDT|DBIT", "SttldAmt/CdtDbtInd") == "CRDT":
        paid = -paid
    return Confirmation(
        reference=reference,
        movement=_matching(body, "DELI|RECE", "TxIdDtls/SctiesMvmntTp"),
        day=day,
        isin=text_at(body, "FinInstrmId/ISIN"),
        qty=qty,
        earlier_qty=_number(body, f"{earlier}/Unit", f"{earlier}/FaceAmt"),
        paid=paid,
        currency="" if cash is None else cash.get("Ccy", ""),
        is_preliminary=find(body, "AddtlParams/PreConf") is not None,
    )


def read_message(content: bytes) -> Advice | Confirmation:
    """Raises `UnreadableFile` with the cause."""
    kind, body = _body(content)
    return _advice(body) if kind == "sese.024" else _confirmation(body)
