"""A contract's confirmation, for its page and its PDF."""

from django.utils.translation import gettext as _

from membership.models import ClearingArrangement, SettlementArrangement
from portal.templatetags import figures
from portal.web.facts import facts_of, in_words
from settlement.balances.models import CENTRAL_COUNTERPARTY
from settlement.contracts.models import Contract
from settlement.contracts.routes import Routes
from trading.orders.models import Amendment, Fill, Remedy


def route_in_words(route: SettlementArrangement | None, clearing: ClearingArrangement | None) -> str:
    parts = []
    if route:
        how = _("Through %(agent)s") % {"agent": route.agent_name} if route.agent_name else _("Directly")
        parts.append(
            _("%(how)s, BIC %(bic)s, account %(account)s") % {"how": how, "bic": route.bic, "account": route.account}
        )
    if clearing and clearing.clearing_member:
        parts.append(_("Cleared by %(member)s") % {"member": clearing.clearing_member})
    return ". ".join(parts)


def _money(contract: Contract) -> list[tuple[str, str]]:
    terms, trade = contract.terms, contract.trade
    facts = [(_("Quantity"), figures.quantity(trade.qty)), (_("Price"), figures.price(trade.price))]
    if terms.is_held:
        return [*facts, (_("Amount to settle"), _("Not known until the issuer files the coupon"))]
    if terms.pool_factor != 1:
        facts += facts_of(terms, "pool_factor")
    if terms.is_bond and contract.qty:
        interest = contract.amount - terms.value_of(trade.qty, trade.price, terms.pool_factor)
        facts += [*facts_of(terms, "accrued"), (_("Accrued interest"), f"{figures.price(interest)} {terms.currency}")]
    return [*facts, (_("Amount to settle"), f"{figures.price(contract.amount)} {terms.currency}")]


def confirmation_of(contract: Contract, fill: Fill) -> list[tuple[str, str]]:
    """For one side. That of a guaranteed contract never names the other."""
    terms, trade, routes = contract.terms, contract.trade, Routes([fill.firm_id])
    route = routes.settlement(fill.firm_id, terms.market, terms.segment, terms.trade_date)
    clearing = routes.clearing(fill.firm_id, terms.market, terms.trade_date) if terms.is_guaranteed else None
    other = CENTRAL_COUNTERPARTY if terms.is_guaranteed else f"{fill.counterparty}, LEI {fill.counterparty.lei}"
    changes: list[Amendment | Remedy] = [*trade.amendments.all(), *trade.remedies.all()]
    return [
        (_("Firm"), f"{fill.firm}, LEI {fill.firm.lei}"),
        (_("Side"), fill.get_side_display()),
        (_("Instrument"), f"{terms.instrument.name} ({terms.instrument_id}), {terms.rules.name}"),
        (_("Executed"), in_words(trade.executed_at)),
        *((_("Changed by the venue"), f"{each} ({each.rule})") for each in changes),
        *([(_("Reverses"), f"{trade.reverses.trade}: {trade.reverses}")] if hasattr(trade, "reverses") else []),
        *_money(contract),
        *facts_of(terms, "settlement_date", "system", "netting"),
        (_("Counterparty"), str(other)),
        (_("Route"), route_in_words(route, clearing)),
    ]
