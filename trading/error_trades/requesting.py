"""A firm reports a mistake, with the contracts that came of it (AIM Sec.605)."""

from collections.abc import Collection
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from membership.models import Firm
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.casework.actions import open_case
from portal.language.phrases import phrase
from portal.rulebook.markets import all_markets
from portal.rulebook.refusal import RuleViolation
from trading.contracts.actions import check_correctable, last_day_for, lock_corrections
from trading.contracts.models import Way
from trading.error_trades.answers import ask_counterparties
from trading.error_trades.models import ErrorRequest, Item
from trading.error_trades.queries import ASKERS, ENTERED, items_of
from trading.error_trades.terms import set_terms
from trading.error_trades.workflow import WORKFLOW
from trading.orders.models import Fill

Procedure = ErrorRequest.Procedure


def _own_fills(firm: Firm, numbers: Collection[int]) -> list[Fill]:
    """Of a contract with itself, the side of the later order."""
    found = Fill.objects.filter(firm=firm, trade__in=numbers).select_related("trade__instrument", "trade__correction")
    fills = {each.trade_id: each for each in found.order_by("trade_id", "order_id")}
    if foreign := sorted(set(numbers) - set(fills)):
        # The same for a trade that does not exist, and under the firm's own market, so that it gives nothing away.
        market = firm.memberships.values_list("market", flat=True).first() or next(iter(all_markets()))
        problem = _("Trade %(number)d is not one of %(firm)s's contracts.") % {"number": foreign[0], "firm": firm}
        raise RuleViolation(all_markets()[market].articles["error_request"], problem)
    return list(fills.values())


def _check(fills: list[Fill]) -> None:
    market = fills[0].trade.instrument.rules
    rule = market.articles["error_request"]
    if len({(each.trade.instrument_id, each.trade.trade_date) for each in fills}) > 1:
        raise RuleViolation(rule, _("A request covers one instrument on one day. Make one for each."))
    for fill in fills:
        check_correctable(fill.trade)
        if fill.trade.kind not in ENTERED:
            raise RuleViolation(
                market.articles["takeover"], _("An offer's contracts are withdrawn under its own rules.")
            )
    if item := Item.objects.filter(trade__in=[each.trade for each in fills], request__case__closed_at=None).first():
        problem = _("Trade %(number)d is already in a request that is open.") % {"number": item.trade_id}
        raise RuleViolation(market.articles["error_measures"], problem)


@transaction.atomic
def report_error(
    *,
    trades: Collection[int],
    procedure: str,
    explanation: str,
    way: str = "",
    price: Decimal | None = None,
    qty: int | None = None,
    firm: Firm | None = None,
    actor: User,
) -> ErrorRequest:
    """Staff name the firm, when it has telephoned or they act on their own authority (AIM 6024)."""
    require_role(actor, *ASKERS)
    firm = firm if actor.is_staff else Firm.objects.get(pk=actor.organisation_id or 0)
    if firm is None or not trades:
        raise ValidationError(_("Choose the firm's contracts."))
    lock_corrections()
    fills = _own_fills(firm, trades)
    _check(fills)
    first = fills[0].trade
    case = open_case(
        WORKFLOW,
        title=phrase("Error in %(symbol)s, by %(firm)s") % {"symbol": first.instrument.symbol, "firm": firm},
        summary=phrase("Error reported"),
        parties=[firm],
        note=explanation,
        deadline=last_day_for(first),
        actor=actor,
    )
    request = ErrorRequest.objects.create(
        case=case,
        firm=firm,
        instrument=first.instrument,
        day=first.trade_date,
        procedure=procedure,
        is_by_venue=actor.is_staff,
        has_firms_consent=not actor.is_staff,
    )
    Item.objects.bulk_create(
        Item(
            request=request,
            trade=each.trade,
            order=each.order_id,
            side=each.side,
            counterparty_id=each.counterparty_id,
            price=each.trade.price,
        )
        for each in fills
    )
    if procedure == Procedure.ORDINARY and not way:
        raise ValidationError({"way": _("Say which measure the counterparties are asked to agree to.")})
    if procedure != Procedure.EXTRAORDINARY:
        set_terms(
            request,
            items_of(request),
            way=way if procedure == Procedure.ORDINARY else Way.CANCELLATION,
            price=price,
            qty=qty,
        )
    ask_counterparties(request)
    return request
