"""Instruments as an ISO 20022 report of reference data (auth.017.001.02), in ESMA's profile."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from lxml import etree

from instruments.models import Instrument
from portal.rulebook.calendars import ONE_DAY

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:auth.017.001.02"
AUTHORITY = "IT"
INCOMPLETE = Q(issuer_lei="") | Q(cfi="")


def _add(parent: etree._Element, parts: Mapping[str, Any]) -> None:
    for name, value in parts.items():
        if value is not None:
            child = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
            if isinstance(value, Mapping):
                _add(child, value)
            else:
                child.text = str(value).lower() if isinstance(value, bool) else str(value)


def _record(each: Instrument) -> dict[str, Any]:
    general = {
        "Id": each.isin,
        "FullNm": each.name,
        "ShrtNm": each.symbol,
        "ClssfctnTp": each.cfi,
        "NtnlCcy": each.currency,
    }
    venue = {
        "Id": each.rules.mic,
        "IssrReq": each.applicant_id is not None,
        "FrstTradDt": f"{each.first_day}T00:00:00Z",
        "TermntnDt": each.delists_on and f"{each.delists_on - ONE_DAY}T23:59:59Z",
    }
    is_commodity = each.underlying_kind == "commodities"
    return {
        "FinInstrmGnlAttrbts": general | {"CmmdtyDerivInd": is_commodity},
        "Issr": each.issuer_lei,
        "TradgVnRltdAttrbts": venue,
    }


def left_out(instruments: QuerySet[Instrument]) -> QuerySet[Instrument]:
    return instruments.filter(INCOMPLETE)


def _comments(instruments: Iterable[Instrument]) -> Iterable[etree._Element]:
    for each in instruments:
        lacks = " and ".join(name for name, value in (("LEI", each.issuer_lei), ("CFI", each.cfi)) if not value)
        yield etree.Comment(f" Left out: {each.isin} lacks its {lacks}. ")


def to_auth017(instruments: QuerySet[Instrument], *, on: date) -> bytes:
    """The schema wants at least one complete instrument. Comments name those that are left out."""
    root = etree.Element(f"{{{NAMESPACE}}}Document", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    root.extend(_comments(left_out(instruments).only("isin", "issuer_lei", "cfi").iterator()))
    report = etree.SubElement(root, f"{{{NAMESPACE}}}FinInstrmRptgRefDataRpt")
    _add(report, {"RptHdr": {"RptgNtty": {"NtlCmptntAuthrty": AUTHORITY}, "RptgPrd": {"Dt": on}}})
    for each in instruments.exclude(INCOMPLETE).iterator():
        _add(report, {"RefData": _record(each)})
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
