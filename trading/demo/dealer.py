"""The simulated firm's own order in each offer for which it is appointed."""

from instruments.demo import ISIN_PREFIX
from instruments.models import Instrument, Offer
from portal import clock
from portal.accounts.models import User
from trading.demo.commands import if_allowed
from trading.engine.commands import BUY, LIMIT, OFFER, SELL
from trading.orders.actions import place_order
from trading.orders.models import Order


def take_turn(dealer: User) -> None:
    today, firm = clock.today(), dealer.organisation_id or 0
    running = {"offer__dealer": firm, "offer__first_day__lte": today, "offer__last_day__gte": today}
    for instrument in Instrument.objects.filter(isin__startswith=ISIN_PREFIX, **running).select_related("offer"):
        offer, client_id = instrument.offer, f"offer-{instrument.offer_id}"
        if offer is None or Order.objects.filter(firm=firm, client_id=client_id).exists():
            continue
        is_rights = offer.kind == Offer.Kind.RIGHTS
        with if_allowed():
            place_order(
                client_id=client_id,
                instrument=instrument,
                side=SELL if is_rights or offer.kind == Offer.Kind.DISTRIBUTION else BUY,
                type=LIMIT if is_rights else OFFER,
                qty=offer.qty,
                price=instrument.admission_price if is_rights else None,
                actor=dealer,
            )
