from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal.rulebook.calendars import Calendar
from portal.rulebook.currencies import round_cash
from portal.rulebook.markets import Market, get_market, market_choices
from portal.web.vocabulary import term
from trading.orders.models import Trade

CASH: dict[str, Any] = {"max_digits": 26, "decimal_places": 2}
# For a foreign key that nothing is looked up by.
QUIET: dict[str, Any] = {"on_delete": models.PROTECT, "related_name": "+", "db_index": False}
# Of fills. An exchange offer's acceptances are not sent to the depository (ExtraMOT 5000).
TO_SETTLE = Q(trade__is_cancelled=False) & ~Q(trade__kind=Trade.Kind.EXCHANGE)


class Netting(models.TextChoices):
    NET = "net", _("Net, for each pair of firms")
    BY_SIDE = "by_side", _("Purchases and sales apart")
    BY_CONTRACT = "by_contract", _("Contract by contract")
    GUARANTEED = "guaranteed", _("Net, against the central counterparty")


class DayTerms(models.Model):
    """What one instrument's contracts of one day settle on. A later change to the instrument does not reach them."""

    instrument = models.ForeignKey(Instrument, to_field="isin", verbose_name=_("instrument"), **QUIET)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    trade_date = models.DateField(_("trade date"), db_index=True)
    settlement_date = models.DateField(_("settlement date"), db_index=True)
    currency = models.CharField(_("currency"), max_length=3)
    segment = models.CharField(_("segment"), max_length=30, blank=True)
    system = models.CharField(_("settlement system"), max_length=30)
    netting = models.CharField(_("netting"), max_length=12, choices=Netting)
    # What a price is multiplied by, for each unit of quantity: 0.01 where it is a percentage.
    unit = models.DecimalField(_("unit of price"), max_digits=7, decimal_places=6)
    decimals = models.PositiveSmallIntegerField(_("decimals of cash"))
    accrued = models.DecimalField(_("accrued interest, for 100"), max_digits=14, decimal_places=5, default=Decimal())
    pool_factor = models.DecimalField(_("pool factor"), max_digits=11, decimal_places=10, default=Decimal(1))
    is_held = models.BooleanField(_("waits for its coupon to be filed"), default=False)

    class Meta:
        verbose_name = _("day's terms")
        verbose_name_plural = _("days' terms")
        constraints = [
            models.UniqueConstraint(fields=["instrument", "trade_date", "settlement_date"], name="one_day_terms")
        ]
        indexes = [models.Index(fields=["id"], condition=Q(is_held=True), name="held_terms")]

    def __str__(self) -> str:
        return f"{self.instrument_id} {self.trade_date}"

    def get_system_display(self) -> str:
        return term(self.system)

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def calendar(self) -> Calendar:
        return self.rules.calendar_for(self.currency)

    @property
    def is_guaranteed(self) -> bool:
        return self.netting == Netting.GUARANTEED

    @property
    def is_bond(self) -> bool:
        return self.unit != 1

    def day_after(self, day: date) -> date:
        return self.calendar.add(day, 1)

    def value_of(self, qty: int, price: Decimal, pool_factor: Decimal) -> Decimal:
        return round_cash(qty * Fraction(pool_factor) * Fraction(price) * Fraction(self.unit), self.currency)


class Contract(models.Model):
    """A trade as it settles. Once it is cancelled, its quantity and amount are zero."""

    trade = models.OneToOneField(Trade, models.PROTECT, primary_key=True, verbose_name=_("trade"))
    terms = models.ForeignKey(DayTerms, models.PROTECT, related_name="contracts", verbose_name=_("terms"))
    buyer = models.ForeignKey(Firm, verbose_name=_("buyer"), **QUIET)
    seller = models.ForeignKey(Firm, verbose_name=_("seller"), **QUIET)
    qty = models.PositiveBigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount to settle"), **CASH)

    class Meta:
        verbose_name = _("contract")
        ordering = ["-trade_id"]

    def __str__(self) -> str:
        return str(self.pk)

    def get_absolute_url(self) -> str:
        return reverse("contract", args=[self.pk])
