"""Each measure's article, and the words in which the market is told of it."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.rulebook.calendars import from_microseconds
from portal.templatetags import figures
from portal.templatetags.figures import exact
from portal.web.facts import in_words
from portal.web.vocabulary import term
from trading.engine import measures
from trading.engine.measures import AT_ONCE, BY_AUCTION, BY_CANCELLING, STRESSED, Measure
from trading.units import MINUTE_US, to_decimal

# Conditions that are declared with no end last this long, unless they are ended.
OPEN_ENDED_US = 10 * 366 * 24 * 60 * MINUTE_US
RESTARTS = {
    BY_CANCELLING: _("Orders can only be cancelled for %(minutes)d min, and trading then resumes."),
    BY_AUCTION: _("Trading resumes with an auction of %(minutes)d min."),
    AT_ONCE: _("Trading resumes at once."),
}


@dataclass(frozen=True)
class Wording:
    # Its name in a market's `[articles]`.
    article: str
    title: StrOrPromise
    sentence: StrOrPromise


def wording_of(measure: Measure) -> Wording:
    """Of a measure that is made public."""
    text: StrOrPromise
    match measure:
        case measures.Delay(by_us, ""):
            text = _("The present phase lasts %(minutes)d min longer.") % {"minutes": by_us // MINUTE_US}
            return Wording("delay", _("Phase prolonged"), text)
        case measures.Delay(by_us, phase):
            facts = {"phase": term(phase), "minutes": by_us // MINUTE_US}
            return Wording("delay", _("Phase delayed"), _("“%(phase)s” starts %(minutes)d min later.") % facts)
        case measures.CallAuction(for_us):
            text = _("Continuous trading gives way to an auction of %(minutes)d min.")
            return Wording("auction_call", _("Auction called"), text % {"minutes": for_us // MINUTE_US})
        case measures.SetLimits():
            return Wording("terms_change", _("Price limits changed"), _limits(measure))
        case measures.SetPrices():
            return Wording("terms_change", _("Control prices changed"), _prices(measure))
        case measures.Halt():
            return Wording("instrument_suspension", _("Suspension of trading"), _("Trading is suspended."))
        case measures.Resume(method, for_us):
            return Wording("restart", _("Resumption of trading"), RESTARTS[method] % {"minutes": for_us // MINUTE_US})
        case measures.CloseEarly():
            return Wording("early_close", _("Early close"), _("Today's session is closed."))
        case measures.Relief(kind):
            return Wording(kind, term(kind), _relief(measure))
        case measures.EndRelief(kind):
            title = _("%(conditions)s: ended") % {"conditions": term(kind)}
            return Wording("stress_ended" if kind == STRESSED else kind, title, _("The usual obligations apply again."))
    raise ValueError(f"{measure} is not made public.")


def _limits(new: measures.SetLimits) -> StrOrPromise:
    given = {_("orders"): new.order_bp, _("static"): new.static_bp, _("dynamic"): new.dynamic_bp}
    parts = [f"{name} {exact(Decimal(bp) / 100)}%" for name, bp in given.items() if bp]
    if not parts:
        return _("The usual price limits apply again.")
    return _("Price limits for the rest of the day: %(limits)s.") % {"limits": ", ".join(parts)}


def _prices(new: measures.SetPrices) -> str:
    given = {_("The static price is now %(price)s."): new.static, _("The dynamic price is now %(price)s."): new.dynamic}
    return " ".join(text % {"price": figures.price(to_decimal(price))} for text, price in given.items() if price)


def _relief(relief: measures.Relief) -> str:
    what = (
        _("Stressed conditions hold, with reduced quoting obligations, until %(end)s.")
        if relief.kind == STRESSED
        else _("Exceptional circumstances hold, with no quoting obligations, until %(end)s.")
    )
    if relief.until_us - relief.from_us >= OPEN_ENDED_US:
        return what % {"end": _("further notice")}
    end = timezone.localtime(from_microseconds(relief.until_us))
    return what % {"end": f"{end:%H:%M}" if end.date() == clock.today() else in_words(end)}
