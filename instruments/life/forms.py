"""Each kind of technical information: what it asks, the day its notice period counts back from, and what it changes."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from instruments.coupons.schedule import Schedule
from instruments.models import Guarantor, Instrument, Issuer
from portal import clock
from portal.calculators.kinds import DayField
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import ConditionalForm, PriceField, QuantityField, TextField, UrlField, drop_fields, set_queryset

POSITIVE: dict[str, Any] = {"min_value": Decimal("0.000001")}


def ex_date(market: Market, record_date: date) -> date:
    """The first trading day whose contracts settle after the record date (SeDeX 243)."""
    days = market.parameter("settlement_days", on=max(record_date, market.since)).value
    day = market.settlement_calendar.add(record_date, 1 - days)
    return min(market.calendar.on_or_after(day), record_date)


@dataclass
class Meaning:
    # The day that the filing is about, and the one from which its notice period is counted.
    day: date
    counts_from: date | None = None
    # Entries of the calendar: each with its day, its kind, and any terms that change.
    events: list[tuple[date, str, dict[str, Any]]] = field(default_factory=list)
    # Terms that change at once.
    terms: dict[str, Any] = field(default_factory=dict)
    # The row of the market's `filings` that applies, where that is not the form's own kind.
    variant: str = ""


class FilingForm(ConditionalForm):
    kind: str
    # Whether it can still be filed once the instrument is delisted.
    outlives_listing = False

    def __init__(
        self, *args: Any, instrument: Instrument | None = None, issuer: Issuer | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.instrument, self.issuer = instrument, issuer
        if "guarantor" in self.fields and issuer and issuer.guarantors.exists():
            set_queryset(self, "guarantor", issuer.guarantors.all())
        else:
            drop_fields(self, "guarantor")

    @property
    def market(self) -> Market:
        assert self.instrument is not None
        return self.instrument.rules

    def meaning(self) -> Meaning:
        """Call it on a valid form. It may refuse as an action does."""
        raise NotImplementedError

    def past(self, name: str) -> date:
        day: date = self.cleaned_data[name]
        if day > clock.today():
            raise ValidationError({name: _("This day has not come yet.")})
        return day


class Coupon(FilingForm):
    kind = "coupon"
    starts = DayField(label=_("First day of the period"))
    ends = DayField(label=_("End of the period"))
    paid_on = DayField(label=_("Payment date"))
    rate = PriceField(label=_("Coupon for the period, in percent of the nominal value"), max_value=100, min_value=0)
    is_cum = forms.BooleanField(label=_("The bond trades with its coupon in the price"), required=False)

    def meaning(self) -> Meaning:
        data = self.cleaned_data
        if not data["starts"] < data["ends"] <= data["paid_on"]:
            raise ValidationError({"ends": _("The period ends after it starts, and is not paid before it ends.")})
        payment: tuple[date, str, dict[str, Any]] = (data["paid_on"], "payment", {})
        if not data["is_cum"]:
            return Meaning(data["ends"], data["starts"], [payment])
        ex = ex_date(self.market, self.market.settlement_calendar.add(data["paid_on"], -1))
        return Meaning(data["ends"], ex, [(ex, "ex_date", {}), payment], variant="cum_coupon")


class PeriodicAmount(FilingForm):
    kind = "periodic_amount"
    amount = PriceField(label=_("Amount for each instrument"), **POSITIVE)
    valued_on = DayField(label=_("Valuation date, if the amount is conditional"), required=False)
    record_date = DayField(label=_("Record date"))
    paid_on = DayField(label=_("Payment date"))

    def meaning(self) -> Meaning:
        data, market = self.cleaned_data, self.market
        if not market.settlement_calendar.is_open(data["record_date"]) or data["paid_on"] < data["record_date"]:
            raise ValidationError({"record_date": _("Give a settlement day that is not after the payment.")})
        ex = ex_date(market, data["record_date"])
        if data.get("valued_on") and market.calendar.add(data["valued_on"], 1) >= ex:
            reason = _(
                "It would trade ex on %(day)s, and must first have one trading day with the amount after its valuation."
            )
            raise RuleViolation(market.articles["cum_day"], reason % {"day": date_format(ex)})
        return Meaning(data["record_date"], ex, [(ex, "ex_date", {}), (data["paid_on"], "payment", {})])


class Dividend(PeriodicAmount):
    kind = "dividend"
    valued_on = None  # type: ignore[assignment]


class PartialRedemption(FilingForm):
    kind = "partial_redemption"
    day = DayField(label=_("Redemption date"))
    outstanding = QuantityField(label=_("Nominal amount left outstanding"), min_value=1)
    repaid = PriceField(
        label=_("Repaid to each holder, in percent of the nominal value"),
        help_text=_("Leave it empty if whole bonds are drawn. A buyer who waits for delivery can claim it."),
        max_value=Decimal("99.999999"),
        required=False,
        **POSITIVE,
    )
    lot = QuantityField(
        label=_("New smallest denomination"),
        min_value=1,
        max_value=10**7,
        required=False,
        help_text=_("It becomes the lot."),
    )

    def meaning(self) -> Meaning:
        data = self.cleaned_data
        if self.instrument and data["outstanding"] >= (self.instrument.outstanding or data["outstanding"] + 1):
            raise ValidationError({"outstanding": _("Give less than is outstanding now.")})
        terms = {name: data[name] for name in ("outstanding", "lot") if data[name]}
        return Meaning(data["day"], data["day"], [(data["day"], self.kind, terms)])


class EarlyRedemption(FilingForm):
    kind = "early_redemption"
    day = DayField(label=_("Redemption date"))
    amount = PriceField(label=_("Redemption amount or price, if it is known"), required=False, **POSITIVE)

    def meaning(self) -> Meaning:
        day = self.cleaned_data["day"]
        if self.instrument and day >= (self.instrument.maturity or date.max):
            raise ValidationError({"day": _("Give a day before its maturity.")})
        terms = {"maturity": day}
        if self.instrument and self.instrument.coupon_frequency and not self.instrument.first_coupon:
            # Its coupon dates were counted back from the old maturity, and must stay.
            terms["first_coupon"] = Schedule.of(self.instrument).first_after(
                self.instrument.accrues_from or self.instrument.first_day
            )
        return Meaning(day, day, [(day, self.kind, {})], terms)


class SettlementAmount(FilingForm):
    kind = "settlement_amount"
    outlives_listing = True
    amount = PriceField(
        label=_("Paid for each instrument at maturity"), help_text=_("Zero if it expires worthless."), min_value=0
    )

    def meaning(self) -> Meaning:
        if not (self.instrument and self.instrument.maturity):
            raise ValidationError(_("It has no maturity. File its early redemption first."))
        return Meaning(self.instrument.maturity)


class Announcement(FilingForm):
    kind = "announcement"
    headline = forms.CharField(label=_("Headline"), max_length=200)
    text = TextField(label=_("Text"))
    link = UrlField(label=_("Address of the full document"), required=False)
    is_inside = forms.BooleanField(label=_("It is inside information"), required=False)

    def meaning(self) -> Meaning:
        return Meaning(clock.today(), variant="inside_information" if self.cleaned_data["is_inside"] else "")


class PoolFactor(FilingForm):
    kind = "pool_factor"
    day = DayField(label=_("Applies from"))
    pool_factor = PriceField(label=_("Pool factor"), decimal_places=10, min_value=Decimal("1E-10"), max_value=1)
    changes = TextField(label=_("Changes in the tranche's repayment plan or rank"), required=False)

    def meaning(self) -> Meaning:
        data = self.cleaned_data
        return Meaning(data["day"], data["day"], [(data["day"], self.kind, {"pool_factor": data["pool_factor"]})])


class Adjustment(FilingForm):
    kind = "adjustment"
    day = DayField(label=_("Applies from"))
    cause = TextField(label=_("Event in the underlying"))
    parity = PriceField(label=_("New parity"), required=False, **POSITIVE)
    strike = PriceField(label=_("New strike"), required=False, **POSITIVE)
    barrier = PriceField(label=_("New knock-out level"), required=False, **POSITIVE)
    is_known_late = forms.BooleanField(
        label=_("Its coefficient is known only at the close of the day before"), required=False
    )

    def meaning(self) -> Meaning:
        data = self.cleaned_data
        if not (terms := {name: data[name] for name in ("parity", "strike", "barrier") if data[name]}):
            raise ValidationError(_("Give at least one new term."))
        return Meaning(
            data["day"],
            data["day"],
            [(data["day"], self.kind, terms)],
            variant="late_adjustment" if data["is_known_late"] else "",
        )


class GreenReport(FilingForm):
    kind = "green_report"
    url = UrlField(label=_("Address of the report"))
    allocated = PriceField(label=_("Proceeds allocated, in percent"), decimal_places=2, min_value=0, max_value=100)

    def meaning(self) -> Meaning:
        assert self.instrument is not None
        last = self.instrument.filings.filter(kind=self.kind).first()
        return Meaning(clock.today(), last.day if last else self.instrument.first_day)


class Rating(FilingForm):
    kind = "rating"
    guarantor = forms.ModelChoiceField[Guarantor](
        None, label=_("Whose"), required=False, empty_label=_("The issuer's own")
    )
    agency = forms.CharField(label=_("Agency"), max_length=100)
    rating = forms.CharField(label=_("Rating"), max_length=40)
    day = DayField(label=_("Made public on"))

    def meaning(self) -> Meaning:
        return Meaning(self.past("day"))


class AnnualAccounts(FilingForm):
    kind = "annual_accounts"
    guarantor = forms.ModelChoiceField[Guarantor](
        None, label=_("Whose"), required=False, empty_label=_("The issuer's own")
    )
    year_end = DayField(label=_("End of the financial year"))
    opinion = forms.ChoiceField(
        label=_("Auditor's opinion"),
        choices=[
            ("clean", _("Unqualified")),
            ("qualified", _("Qualified")),
            ("adverse", _("Adverse, or none could be given")),
            ("unaudited", _("Not audited")),
        ],
        widget=forms.RadioSelect,
    )
    url = UrlField(label=_("Address at which they are published"))

    def meaning(self) -> Meaning:
        return Meaning(self.past("year_end"), self.cleaned_data["year_end"])


OF_INSTRUMENT = {
    each.kind: each
    for each in (
        Coupon,
        PeriodicAmount,
        Dividend,
        PartialRedemption,
        EarlyRedemption,
        SettlementAmount,
        PoolFactor,
        Adjustment,
        GreenReport,
        Rating,
        Announcement,
    )
}
OF_ISSUER: dict[str, type[FilingForm]] = {each.kind: each for each in (AnnualAccounts, Rating)}
