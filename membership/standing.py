"""What a firm's records and memberships come to on a day, which is what the engine enforces."""

from collections.abc import Iterable
from datetime import date
from typing import Literal, cast

from membership.events import ApprovedCloseOut, CustomerStanding, MembershipChanged, OrderLimits, Standing
from membership.models import (
    AccessCode,
    Algorithm,
    ClearingArrangement,
    CloseOut,
    CustomerSuspension,
    DirectAccess,
    Firm,
    Measure,
    Membership,
    ResponderAuthorisation,
    SettlementArrangement,
)
from membership.records.models import R, Record
from membership.routes.queries import lacks_clearing, settlement_routes
from portal import clock
from portal.accounts.models import User
from portal.outbox.events import publish
from portal.rulebook.markets import Market

MODELS: tuple[type[Record], ...] = (
    *(AccessCode, Algorithm, ClearingArrangement, CloseOut, CustomerSuspension, DirectAccess, Measure),
    *(ResponderAuthorisation, SettlementArrangement),
)
Status = Literal["trading", "not_started", "suspended", "gone"]


def tell_engine(firm: Firm, *, actor: User | None) -> None:
    """Call it with the firm locked, after any change that bears on its orders."""
    latest = {membership.market: membership for membership in firm.memberships.order_by("pk")}
    if not latest:
        return
    records = _Records(firm)
    events = [
        MembershipChanged(firm.pk, market, [records.standing(membership, day) for day in records.days(membership)])
        for market, membership in latest.items()
    ]
    firm.last_event = publish(events, actor=actor)
    Firm.objects.filter(pk=firm.pk).update(last_event=firm.last_event)


class _Records:
    def __init__(self, firm: Firm) -> None:
        self.today = clock.today()
        self.rows = {
            model: list(model.objects.confirmed_from(self.today).filter(firm=firm).order_by("pk")) for model in MODELS
        }
        self.all_codes = set(AccessCode.objects.filter(firm=firm).values_list("market", "code"))

    def days(self, membership: Membership) -> list[date]:
        dates = {day for rows in self.rows.values() for row in rows for day in (row.since, row.until)}
        return [
            self.today,
            *sorted(day for day in dates | {membership.starts_on, membership.ends_on} if day and day > self.today),
        ]

    def on(self, model: type[R], day: date, market: Market | None = None) -> list[R]:
        rows = cast(list[R], self.rows[model])
        return [row for row in rows if row.is_in_force(day) and (market is None or vars(row)["market"] == market.code)]

    def standing(self, membership: Membership, day: date) -> Standing:
        market = membership.rules
        measures = self.on(Measure, day, market)
        status, rule = _status(membership, measures, day)
        closed = {each.access_code: each.rule for each in measures if each.access_code}
        codes = [each for each in self.on(AccessCode, day, market) if each.code not in closed]
        in_use = sorted(each.code for each in codes)
        routes = settlement_routes(self.on(SettlementArrangement, day), market, day)
        close_outs = self.on(CloseOut, day, market) if status == "suspended" else []
        return Standing(
            day=day,
            status=status,
            rule=rule,
            access_codes=in_use,
            inactive_codes={
                code: closed.get(code, market.articles["access_code"])
                for own_market, code in sorted(self.all_codes)
                if own_market == market.code and code not in in_use
            },
            liquidity_codes=[each.code for each in codes if each.purpose == AccessCode.Purpose.LIQUIDITY],
            self_match_codes=[each.code for each in codes if each.prevents_self_match],
            answers_requests=bool(self.on(ResponderAuthorisation, day, market)),
            algorithms=[each.short_code for each in self.on(Algorithm, day) if each.is_certified],
            unsettled_segments=[segment for segment, route in routes.items() if route is None],
            lacks_clearing=lacks_clearing(self.on(ClearingArrangement, day), market, day),
            customers=self._customers(market, measures, day),
            limits=[
                OrderLimits(each.rule, each.most_qty, each.most_value, each.most_per_second)
                for each in measures
                if each.kind == Measure.Kind.LIMIT
            ],
            close_outs=[
                ApprovedCloseOut(each.pk, each.isin, "buy" if each.side == "buy" else "sell", each.qty)
                for each in close_outs
            ],
        )

    def _customers(self, market: Market, measures: Iterable[Measure], day: date) -> dict[str, CustomerStanding]:
        barred_under = next((each.rule for each in measures if each.bars_customers), "")
        suspended = {each.customer_id for each in self.on(CustomerSuspension, day)}
        rule = market.articles["customer_controls"]
        return {
            str(each.customer_id): CustomerStanding(
                OrderLimits(rule, each.most_qty, each.most_value, each.most_per_second, each.most_distance),
                each.access_code,
                each.is_professional,
                market.articles["customer_suspension"] if each.customer_id in suspended else barred_under,
            )
            for each in self.on(DirectAccess, day, market)
        }


def _status(membership: Membership, measures: Iterable[Measure], day: date) -> tuple[Status, str]:
    if membership.ends_on and membership.ends_on <= day:
        return "gone", membership.end_rule
    if membership.starts_on is None or day < membership.starts_on:
        return "not_started", membership.rules.articles["start_of_trading"]
    rules = [each.rule for each in measures if each.kind == Measure.Kind.SUSPENSION]
    return ("suspended", rules[0]) if rules else ("trading", "")
