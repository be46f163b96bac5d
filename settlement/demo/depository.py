"""A simulated depository, for the demo and the tests. It knows nothing of the venue but its messages."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import msgspec
from lxml import etree

from portal.files.xml import Element, parse_xml
from settlement.messages.exchange import files_in, put_file
from settlement.messages.reading import find, text_at
from settlement.messages.writing import Leaves, as_bytes, document

MARK = " From Mezzanotte's simulated depository. Nothing has really settled. "
LACKS_SECURITIES, LACKS_CASH = "LACK", "CMON"


@dataclass
class Held:
    """An instruction that it holds."""

    reference: str
    movement: str
    payment: str
    day: date
    isin: str
    unit: str
    qty: int
    amount: Decimal
    currency: str
    direction: str
    allows_partial: bool
    # The names of the firms at the ends of the two chains.
    deliverer: str
    receiver: str
    settled_qty: int = 0
    settled_amount: Decimal = Decimal()
    failing_for: str = ""


# For an instruction that is due on a day: the quantity that can settle, and the code of what holds back the rest.
Holdings = Callable[[Held, date], tuple[int, str]]


def _last_name(body: Element, side: str) -> str:
    return text_at(body, *(f"{side}/Pty{number}/Id/NmAndAdr/Nm" for number in (3, 2, 1)))


def _read(body: Element) -> Held:
    qty, cash = find(body, "QtyAndAcctDtls/SttlmQty/Qty"), find(body, "SttlmAmt/Amt")
    assert qty is not None
    return Held(
        reference=text_at(body, "TxId"),
        movement=text_at(body, "SttlmTpAndAddtlParams/SctiesMvmntTp"),
        payment=text_at(body, "SttlmTpAndAddtlParams/Pmt"),
        day=date.fromisoformat(text_at(body, "TradDtls/SttlmDt/Dt/Dt")),
        isin=text_at(body, "FinInstrmId/ISIN"),
        unit=etree.QName(qty[0]).localname,
        qty=int(qty[0].text or 0),
        amount=Decimal(text_at(body, "SttlmAmt/Amt") or 0),
        currency="" if cash is None else cash.get("Ccy", ""),
        direction=text_at(body, "SttlmAmt/CdtDbtInd"),
        allows_partial=text_at(body, "SttlmParams/PrtlSttlmInd") == "PART",
        deliverer=_last_name(body, "DlvrgSttlmPties"),
        receiver=_last_name(body, "RcvgSttlmPties"),
    )


def _marked(version: str, root: str, leaves: Leaves) -> bytes:
    made = document(version, root, leaves)
    made.addprevious(etree.Comment(MARK))
    return as_bytes(made.getroottree())


def status_advice(reference: str, path: str, code: str = "") -> bytes:
    reason = (f"{path}/Rsn/Cd/Cd", code) if code else (f"{path}/NoSpcfdRsn", "NORE")
    leaves = [("TxId/AcctOwnrTxId", reference), ("TxId/AcctSvcrTxId", f"SIMULATED-{reference}"), reason]
    return _marked("sese.024.001.12", "SctiesSttlmTxStsAdvc", leaves)


def confirmation(held: Held, qty: int, amount: Decimal, day: date) -> bytes:
    cash = [("SttldAmt/Amt", amount), ("SttldAmt/Amt@Ccy", held.currency), ("SttldAmt/CdtDbtInd", held.direction)]
    leaves: Leaves = [
        ("TxIdDtls/AcctOwnrTxId", held.reference),
        ("TxIdDtls/AcctSvcrTxId", f"SIMULATED-{held.reference}"),
        ("TxIdDtls/SctiesMvmntTp", held.movement),
        ("TxIdDtls/Pmt", held.payment),
        (
            "AddtlParams/PrtlSttlm",
            "PAIN" if held.settled_qty + qty < held.qty else "PARC" if held.settled_qty else None,
        ),
        ("TradDtls/FctvSttlmDt/Dt/Dt", day),
        ("FinInstrmId/ISIN", held.isin),
        (f"QtyAndAcctDtls/SttldQty/Qty/{held.unit}", qty),
        (f"QtyAndAcctDtls/PrevslySttldQty/{held.unit}", held.settled_qty),
        ("SttlmParams/SctiesTxTp/Cd", "TRAD"),
        *(cash if held.currency else []),
    ]
    return _marked("sese.025.001.11", "SctiesSttlmTxConf", leaves)


class _Books(msgspec.Struct):
    held: dict[str, Held] = {}
    answers: int = 0


class SimulatedDepository:
    """It keeps its books in a file of its own, beside the two folders."""

    def __init__(self, exchange: Path, holdings: Holdings) -> None:
        self.exchange, self.holdings, self.file = exchange, holdings, exchange / "simulated-depository.json"
        for name in ("in", "out"):
            (exchange / name).mkdir(parents=True, exist_ok=True)
        self.books = msgspec.json.decode(self.file.read_bytes(), type=_Books) if self.file.exists() else _Books()

    def work(self, today: date) -> int:
        """Take in what has come, and settle what is due. Gives the number of its answers."""
        before, files = self.books.answers, files_in(self.exchange / "out")
        for path in files:
            self._take(parse_xml(path.read_bytes())[0])
        for held in [each for each in self.books.held.values() if each.day <= today]:
            self._settle(held, today)
        if self.books.answers > before:
            put_file(self.exchange, self.file.name, msgspec.json.encode(self.books))
        for path in files:
            path.unlink()
        return self.books.answers - before

    def _answer(self, content: bytes) -> None:
        self.books.answers += 1
        put_file(self.exchange / "in", f"simulated-{self.books.answers:09d}.xml", content)

    def _take(self, body: Element) -> None:
        if cancelled := text_at(body, "AcctOwnrTxId/SctiesSttlmTxId/TxId"):
            if self.books.held.pop(cancelled, None):
                self._answer(status_advice(cancelled, "PrcgSts/Canc"))
        elif (held := _read(body)).reference not in self.books.held:
            self.books.held[held.reference] = held
            self._answer(status_advice(held.reference, "PrcgSts/AckdAccptd"))

    def _settle(self, held: Held, today: date) -> None:
        (most, cause), left = self.holdings(held, today), held.qty - held.settled_qty
        if not cause or 0 < left <= most:
            self._answer(confirmation(held, left, held.amount - held.settled_amount, today))
            del self.books.held[held.reference]
            return
        if held.allows_partial and most:
            amount = ((held.amount - held.settled_amount) * most / left).quantize(held.amount, ROUND_HALF_UP)
            self._answer(confirmation(held, most, amount, today))
            held.settled_qty, held.settled_amount = held.settled_qty + most, held.settled_amount + amount
        if cause != held.failing_for:
            held.failing_for = cause
            self._answer(status_advice(held.reference, "SttlmSts/Flng", cause))
