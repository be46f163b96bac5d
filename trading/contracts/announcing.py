"""The market is told of each measure that affects contracts (AIM 6028). It names no firm."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from portal.language.phrases import compose, phrase, worded
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.web.facts import in_words
from trading.contracts.models import Way
from trading.control.actions import order_measure
from trading.control.models import Intervention
from trading.control.targets import Target
from trading.engine.measures import Announce
from trading.orders.models import Trade

DONE = {
    Way.CANCELLATION.value: _("Contracts cancelled"),
    Way.CORRECTION.value: _("Prices corrected"),
    Way.OFFSET.value: _("Contracts offset"),
    Way.TRANSFER.value: _("Positions transferred"),
    Way.CASH_ADJUSTMENT.value: _("Contracts adjusted in cash"),
}


def tell_market(parts: Sequence[tuple[Trade, int]], way: str, price: Decimal | None, *, actor: User) -> Notice:
    """Each part is a trade, and the quantity affected. One whose publication is deferred is counted, and not listed."""
    instrument = parts[0][0].instrument
    rule, title = instrument.rules.articles["error_notice"], compose("{}: {}", DONE[way], instrument.symbol)
    text = phrase("%(title)s, after an error. Contracts affected: %(count)d.") % {"title": title, "count": len(parts)}
    rows = [
        [str(trade), *(worded(in_words, each) for each in (trade.executed_at, qty, trade.price))]
        for trade, qty in parts
        if trade.published_at <= clock.now()
    ]
    if price and rows:
        text += " " + phrase("The price set is %(price)s.") % {"price": price}
    heads: list[str] = [phrase("Trade"), phrase("Executed"), phrase("Quantity"), phrase("Price as made")]
    annex = [heads, *rows] if rows else []
    notice = publish_notice(market=instrument.market, rule=rule, title=title, body=text, annex=annex, actor=actor)
    instrument.notices.add(notice)
    everyone = Intervention.Audience.PUBLIC
    order_measure(
        Target.of(instrument), Announce(), rule=rule, text=text, audience=everyone, notice=notice, actor=actor
    )
    return notice
