"""An alert's lines, with the names behind them and the way to the book at each."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from urllib.parse import urlencode

import msgspec
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from portal.accounts.models import Organisation
from portal.rulebook.calendars import from_microseconds
from trading.orders.models import Amendment, Remedy
from trading.surveillance.alerts.models import Alert
from trading.surveillance.detectors import findings
from trading.surveillance.detectors.findings import Line
from trading.units import to_optional_decimal

ACTS = {
    findings.ENTERED: pgettext_lazy("event of an order", "Entered"),
    findings.CHANGED: _("Changed"),
    findings.CANCELLED: _("Cancelled"),
    findings.TRADED: _("Traded"),
}
ACCOUNTS = {
    findings.OWN: _("Own account"),
    findings.CLIENT: _("Client %(code)d"),
    findings.CUSTOMER: _("Customer %(name)s"),
    findings.UNDECLARED: _("A client, with no short code"),
}


@dataclass(frozen=True)
class Row:
    number: int
    line: Line
    at: datetime
    act: str
    firm: str
    account: str
    price: Decimal | None
    # If the venue has since cancelled or corrected its contract.
    amendment: str
    book_url: str


def book_query(alert: Alert, seq: int, at: datetime) -> str:
    """For the past book, which then marks the orders of the alert's firms."""
    moment = {"seq": seq} if seq else {"at": timezone.localtime(at).isoformat()}
    firms = [firm.pk for firm in alert.firms.all()]
    return urlencode({"instrument": alert.instrument_id, **moment, "firm": firms}, doseq=True)


def book_url(alert: Alert) -> str:
    return f"{reverse('past_book')}?{book_query(alert, alert.seq, alert.at)}"


def rows_of(alert: Alert) -> list[Row]:
    """The alert comes with its firms fetched."""
    lines, page = msgspec.convert(alert.lines, list[Line]), reverse("past_book")
    customers = {line.account.code for line in lines if line.account.kind == findings.CUSTOMER}
    named = Organisation.objects.filter(pk__in={line.account.firm for line in lines} | customers)
    names = dict(named.values_list("pk", "name"))
    changes = [model.objects.filter(trade__in={each.trade for each in lines}) for model in (Remedy, Amendment)]
    amended = {each.trade_id: str(each) for rows in changes for each in rows}
    return [
        Row(
            number,
            line,
            at := from_microseconds(line.at_us),
            str(ACTS[line.what]),
            names[line.account.firm],
            ACCOUNTS[line.account.kind] % {"code": line.account.code, "name": names.get(line.account.code)},
            to_optional_decimal(line.price),
            amended.get(line.trade, ""),
            f"{page}?{book_query(alert, line.seq, at)}",
        )
        for number, line in enumerate(lines, 1)
    ]
