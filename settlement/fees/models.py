"""All amounts are in euro, before tax. The database refuses any change to an invoice, its lines or their items."""

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from portal import clock
from portal.accounts.models import Organisation, User
from portal.language.fields import PhraseField
from portal.rulebook.markets import market_choices
from settlement.balances.models import PARTY
from settlement.contracts.models import CASH, QUIET
from trading.orders.models import Fill


class Billing(models.Model):
    """Staff's order to invoice a month. A job carries it out."""

    month = models.DateField(_("month"), unique=True)
    ordered_by = models.ForeignKey(User, verbose_name=_("ordered by"), **QUIET)
    ordered_at = models.DateTimeField(_("ordered"), default=clock.now)
    # Why some of its invoices still wait.
    problems = PhraseField(_("problems"), blank=True)
    is_done = models.BooleanField(_("done"), default=False)

    class Meta:
        verbose_name = _("month's billing")
        ordering = ["-month"]

    def __str__(self) -> str:
        return date_format(self.month, "F Y")


class CallIn(models.Model):
    """All that a customer owed on a day fell due then. A job invoices what had not been."""

    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("customer"))
    day = models.DateField(_("day"), default=clock.today)
    rule = models.CharField(_("article"), max_length=40)
    # Why its invoices still wait.
    problem = PhraseField(_("problem"), blank=True)
    is_done = models.BooleanField(_("done"), default=False)

    class Meta:
        verbose_name = _("call for all that is owed")
        verbose_name_plural = _("calls for all that is owed")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.customer} {self.day}"


class Invoice(models.Model):
    """With `corrects`, a credit note, whose amounts are below zero."""

    number = models.CharField(_("number"), max_length=20, unique=True)
    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("customer"))
    # The customer's name, address and LEI, as they were.
    addressee = models.TextField(_("addressee"))
    month = models.DateField(_("month"))
    issued_on = models.DateField(_("issued"), default=clock.today)
    due_on = models.DateField(_("due"), null=True, blank=True)
    total = models.DecimalField(_("total, in euro"), **CASH)
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="credit_notes", verbose_name=_("corrects")
    )
    reason = PhraseField(_("reason"), blank=True)
    has_placeholders = models.BooleanField(_("its prices are placeholders"), default=False)
    # The month's usual invoice then has only what this one lacks.
    is_early = models.BooleanField(_("issued ahead of its month's billing"), default=False)

    class Meta:
        verbose_name = _("invoice")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["customer", "month"], condition=Q(corrects=None, is_early=False), name="one_invoice"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.number])

    def get_kind_display(self) -> str:
        return str(_("Credit note") if self.corrects_id else _("Invoice"))

    def get_month_display(self) -> str:
        return date_format(self.month, "F Y")


class Charge(models.Model):
    """A single fee or fine. It joins its customer's first invoice for that month or a later one."""

    key = models.CharField(_("key"), max_length=100, unique=True)
    customer = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("customer"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    day = models.DateField(_("day"), default=clock.today)
    description = PhraseField(_("description"))
    rule = models.CharField(_("article"), max_length=40)
    amount = models.DecimalField(_("amount"), **CASH)

    class Meta:
        verbose_name = _("charge")
        ordering = ["id"]
        constraints = [models.CheckConstraint(condition=Q(amount__gt=0), name="positive_charge")]

    def __str__(self) -> str:
        return str(self.description)


class Line(models.Model):
    class Kind(models.TextChoices):
        MEMBERSHIP = "membership", _("Membership")
        ADMISSION = "admission", _("Admission of instruments")
        LISTING = "listing", _("Listing")
        TRADING = "trading", _("Trading")
        CHARGE = "charge", _("Other charge")

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="lines", verbose_name=_("invoice"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    description = PhraseField(_("description"))
    rule = models.CharField(_("article"), max_length=40)
    item_count = models.PositiveBigIntegerField(_("items"), default=0)
    amount = models.DecimalField(_("amount"), **CASH)
    charge = models.OneToOneField(Charge, models.PROTECT, null=True, blank=True, verbose_name=_("charge"))
    corrects = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="credits", verbose_name=_("corrects")
    )

    class Meta:
        verbose_name = _("invoice line")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.description)

    def get_absolute_url(self) -> str:
        return reverse("invoice_line", args=[self.invoice.number, self.pk])


class Item(models.Model):
    """One side of a contract, or one instrument, as it was charged."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="items", verbose_name=_("line"))
    instrument = models.ForeignKey(Instrument, to_field="isin", verbose_name=_("instrument"), **QUIET)
    fill = models.ForeignKey(Fill, verbose_name=_("side of a trade"), **PARTY)
    per_euro = models.DecimalField(_("exchange rate"), max_digits=15, decimal_places=6, null=True, blank=True)
    value = models.DecimalField(_("value, in euro"), null=True, blank=True, **CASH)
    fee = models.DecimalField(_("fee"), **CASH)

    class Meta:
        verbose_name = _("invoice item")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.instrument_id} {self.fill_id or ''}".strip()
