"""An instruction as `sese.023`, and its cancellation as `sese.020`."""

from collections.abc import Sequence
from decimal import Decimal

from lxml import etree

from membership.models import ClearingArrangement, Firm, SettlementArrangement
from portal.files.xml import Element
from portal.rulebook.currencies import round_cash
from settlement.balances.models import Balance, Instruction
from settlement.contracts.models import Netting

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:"
# Each system's BIC. The two international ones are reached through Euroclear.
DEPOSITORIES = {"monte_titoli": "MOTIITMMXXX", "euroclear_clearstream": "MGTCBEBEECL"}
CENTRAL_COUNTERPARTY_BIC = "CCEGITRRXXX"
Kind = Balance.Kind
TYPES = {
    Kind.AGENT.value: "BYIY",
    Kind.DIFFERENTIAL.value: "BYIY",
    Kind.CASH_SETTLEMENT.value: "PAIR",
    Kind.ADJUSTMENT.value: "PAIR",
    Kind.CLAIM.value: "CLAI",
    Kind.PROTECTION.value: "CORP",
}
# Each leaf's path and text, in the schema's order. One with no text is left out.
Leaves = Sequence[tuple[str, object]]


def document(version: str, root: str, leaves: Leaves) -> Element:
    namespace = f"{NAMESPACE}{version}"
    top = etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})  # type: ignore[dict-item]
    made = {"": top}
    for path, text in leaves:
        if text in (None, ""):
            continue
        names, _at, attribute = f"{root}/{path}".partition("@")
        so_far = ""
        for name in names.split("/"):
            parent, so_far = made[so_far], f"{so_far}/{name}"
            if so_far not in made:
                made[so_far] = etree.SubElement(parent, f"{{{namespace}}}{name}")
        if attribute:
            made[so_far].set(attribute, str(text))
        else:
            made[so_far].text = f"{text:f}" if isinstance(text, Decimal) else str(text)
    return top


def as_bytes(element: "Element | etree._ElementTree") -> bytes:
    return etree.tostring(element, xml_declaration=True, encoding="UTF-8")


def printable(text: str, most: int) -> str:
    return "".join(each for each in text if each.isprintable())[:most] or "-"


def _chain(firm: Firm | None, route: SettlementArrangement | None, clearing: ClearingArrangement | None) -> Leaves:
    """From the depository's participant down to the firm."""
    if firm is None:
        return [("Pty1/Id/AnyBIC", CENTRAL_COUNTERPARTY_BIC)]
    behind = [(clearing.clearing_member, clearing.clearing_member_lei)] if clearing and clearing.clearing_member else []
    leaves = [("Pty1/Id/AnyBIC", route.bic), ("Pty1/SfkpgAcct/Id", printable(route.account, 35))] if route else []
    for number, (name, lei) in enumerate([*behind, (firm.name, firm.lei)], 2 if route else 1):
        leaves += [(f"Pty{number}/Id/NmAndAdr/Nm", printable(name, 350)), (f"Pty{number}/LEI", lei)]
    return leaves


def _parties(instruction: Instruction) -> Leaves:
    balance = instruction.balance
    seller = _chain(balance.seller, balance.seller_route, balance.clearing)
    buyer = _chain(balance.buyer, balance.buyer_route, balance.clearing)
    depository = ("Dpstry/Id/AnyBIC", DEPOSITORIES.get(balance.terms.system))
    sides = zip(("DlvrgSttlmPties", "RcvgSttlmPties"), (seller, buyer)[:: instruction.sign], strict=True)
    return [(f"{side}/{path}", text) for side, chain in sides for path, text in (depository, *chain)]


def _account(instruction: Instruction) -> str:
    route = instruction.balance.buyer_route if instruction.is_for_buyer else instruction.balance.seller_route
    return printable(route.account, 35) if route else ""


def _movement(instruction: Instruction, at: str) -> Leaves:
    return [(f"{at}/SctiesMvmntTp", instruction.movement), (f"{at}/Pmt", "APMT" if instruction.amount else "FREE")]


def _cash(instruction: Instruction) -> Leaves:
    currency, pays = instruction.balance.terms.currency, instruction.is_for_buyer == (instruction.amount > 0)
    amount = round_cash(abs(instruction.amount), currency)
    leaves = [("Amt", amount), ("Amt@Ccy", currency), ("CdtDbtInd", "DBIT" if pays else "CRDT")]
    return [(f"SttlmAmt/{path}", text) for path, text in leaves if amount]


def write_instruction(instruction: Instruction) -> bytes:
    balance, terms = instruction.balance, instruction.balance.terms
    is_traded, is_face = balance.kind == Kind.CONTRACTS, terms.is_bond and balance.isin == terms.instrument_id
    leaves: Leaves = [
        ("TxId", instruction.reference),
        *_movement(instruction, "SttlmTpAndAddtlParams"),
        ("TradDtls/TradId", balance.trade_id),
        ("TradDtls/PlcOfTrad/MktTpAndId/Id/MktIdrCd", terms.rules.mic if is_traded else None),
        ("TradDtls/PlcOfTrad/MktTpAndId/Tp/Cd", "EXCH" if is_traded else None),
        ("TradDtls/TradDt/Dt/Dt", terms.trade_date),
        ("TradDtls/SttlmDt/Dt/Dt", instruction.settlement_date),
        ("TradDtls/MtchgSts/Cd", "MACH"),
        ("FinInstrmId/ISIN", balance.isin),
        (f"QtyAndAcctDtls/SttlmQty/Qty/{'FaceAmt' if is_face else 'Unit'}", instruction.whole_qty),
        ("QtyAndAcctDtls/SfkpgAcct/Id", _account(instruction)),
        (
            "SttlmParams/SctiesTxTp/Cd",
            TYPES.get(balance.kind, "TRAD" if terms.netting == Netting.BY_CONTRACT else "NETT"),
        ),
        ("SttlmParams/PrtlSttlmInd", "PART" if instruction.allows_partial else "NPAR"),
        *_parties(instruction),
        *_cash(instruction),
    ]
    return as_bytes(document("sese.023.001.11", "SctiesSttlmTxInstr", leaves))


def write_cancellation(instruction: Instruction) -> bytes:
    at = "AcctOwnrTxId/SctiesSttlmTxId"
    leaves = [
        (f"{at}/TxId", instruction.reference),
        *_movement(instruction, at),
        ("SfkpgAcct/Id", _account(instruction)),
    ]
    return as_bytes(document("sese.020.001.07", "SctiesTxCxlReq", leaves))
