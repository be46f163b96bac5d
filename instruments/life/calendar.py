"""The public calendar of what is coming."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from instruments.models import Event, Instrument, Offer
from portal import clock
from portal.accounts.access import PUBLIC
from portal.calculators.kinds import DayField
from portal.rulebook.markets import market_choices
from portal.web.vocabulary import term

DAYS_SHOWN = 31
# More than this many of a kind on one day are counted, with a link to them.
MOST_NAMED = 8


@dataclass(frozen=True)
class Entry:
    what: str
    subject: str
    url: str


class CalendarForm(forms.Form):
    start = DayField(label=_("From"), required=False)
    market = forms.ChoiceField(
        label=_("Market"), choices=lambda: [("", _("Every market")), *market_choices()], required=False
    )


def _entries(what: str, instruments: QuerySet[Instrument], count: int, query: dict[str, Any]) -> list[Entry]:
    if count > MOST_NAMED:
        return [
            Entry(what, _("%(count)d instruments") % {"count": count}, f"{reverse('instruments')}?{urlencode(query)}")
        ]
    return [Entry(what, f"{each.symbol} · {each.name}", each.get_absolute_url()) for each in instruments.distinct()]


def coming(first: date, last: date, market: str) -> list[tuple[date, list[Entry]]]:
    days: dict[date, list[Entry]] = defaultdict(list)
    listed = Instrument.objects.filter(**{"market": market} if market else {})
    for name, what in (("first_day", _("Starts trading")), ("delists_on", _("Delisted"))):
        counts = listed.filter(**{f"{name}__range": (first, last)}).order_by().values_list(name).annotate(Count("pk"))
        for day, count in counts:
            days[day] += _entries(str(what), listed.filter(**{name: day}), count, {name: day, "market": market})
    events = Event.objects.filter(day__range=(first, last), instrument__in=listed).order_by()
    for day, kind, count in events.values_list("day", "kind").annotate(Count("instrument", distinct=True)):
        days[day] += _entries(
            term(kind), listed.filter(events__day=day, events__kind=kind), count, {"event_on": day, "market": market}
        )
    for offer in Offer.objects.filter(instrument__in=listed, first_day__lte=last, last_day__gte=first):
        for day, what in ((offer.first_day, _("%(offer)s opens")), (offer.last_day, _("%(offer)s closes"))):
            days[day] += (
                _entries(what % {"offer": offer}, listed.filter(offers=offer), 1, {}) if first <= day <= last else []
            )
    return sorted((day, entries) for day, entries in days.items() if entries)


class CalendarView(TemplateView):
    access = PUBLIC
    template_name = "instruments/calendar.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = CalendarForm(self.request.GET)
        data = form.cleaned_data if form.is_valid() else {}
        first = data.get("start") or clock.today()
        following = first + timedelta(days=DAYS_SHOWN)
        days = coming(first, following - timedelta(days=1), data.get("market", ""))
        return {"title": _("Calendar"), "form": form, "days": days, "following": following.isoformat()}
