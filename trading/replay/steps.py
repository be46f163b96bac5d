"""A step of a past book, in words."""

from django.utils.translation import gettext as _

from portal.templatetags import figures
from portal.web.vocabulary import term
from trading.engine import events
from trading.engine.commands import AdoptBook, Command, Intervene, NewOrder, ReleaseBook, StartDay
from trading.engine.rules import OBSERVED
from trading.orders.models import Order
from trading.replay.past_book import Step
from trading.units import to_optional_decimal

MOST_EVENTS = 8


def _price(units: int | None) -> str:
    return figures.price(to_optional_decimal(units))


def _entry(id: str, command: Command) -> str:
    if not isinstance(command, NewOrder):
        return _("Order %(id)s entered.") % {"id": id}
    price = _price(command.price) if command.price else ""
    terms = f"{term(command.side)} {figures.quantity(command.qty)} ({term(command.type).lower()} {price}".rstrip() + ")"
    return _("Order %(id)s entered: %(terms)s.") % {"id": id, "terms": terms}


def _event(event: events.Event, command: Command) -> str:
    match event:
        case events.Accepted(id):
            return _entry(id, command)
        case events.Modified(id, price, qty):
            return _("Order %(id)s is now for %(qty)s at %(price)s.") % {
                "id": id,
                "qty": figures.quantity(qty),
                "price": _price(price),
            }
        case events.Triggered(id):
            return _("Stop %(id)s woke.") % {"id": id}
        case events.Cancelled(id, cause=cause):
            return _("Order %(id)s ended. %(cause)s.") % {"id": id, "cause": Order.EndCause(cause).label}
        case events.Traded(qty=qty, price=price, buy=buy, sell=sell):
            facts = {"qty": figures.quantity(qty), "price": _price(price), "buy": buy, "sell": sell}
            return _("%(qty)s traded at %(price)s, from order %(sell)s to %(buy)s.") % facts
        case events.PhaseChanged(phase=phase):
            return _("Phase: %(phase)s.") % {"phase": term(phase)}
        case events.QuotingChanged(role=role, state=state) if role != OBSERVED:
            return f"{term(role)}: {term(state)}."
        case events.ExecutionRequested():
            return _("Request for execution.")
        case events.PricesSet(reference_price=price):
            return _("Reference price: %(price)s.") % {"price": _price(price)}
    return ""


def step_in_words(step: Step) -> str:
    command = step.record.command
    said = [f"{command.reason} ({command.rule})"] if isinstance(command, Intervene) else []
    said += [_("The day starts.")] if isinstance(command, StartDay) else []
    said += [_("The book leaves for another partition.")] if isinstance(command, ReleaseBook) else []
    said += [_("The book arrives from another partition.")] if isinstance(command, AdoptBook) else []
    said += filter(None, (_event(each, command) for each in step.events))
    more = [_("And %(count)d more.") % {"count": len(said) - MOST_EVENTS}] if len(said) > MOST_EVENTS else []
    return " ".join([*said[:MOST_EVENTS], *more]) or _("Its terms, timers or status changed.")
