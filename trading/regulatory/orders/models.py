from __future__ import annotations

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from instruments.terms.models import OPTIONAL
from membership.models import Firm
from membership.records.models import QUIET
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.rulebook.markets import market_choices
from trading.orders.models import Order
from trading.regulatory.files import StoredFile

CODE_LABELS = {
    "client_code": _("Client"),
    "investment_code": _("Investment decision"),
    "execution_code": _("Execution decision"),
}


class SuppliedCodes(models.Model):
    """Short codes that a firm gave after the event."""

    client_code = models.PositiveBigIntegerField(_("client's short code"), null=True, blank=True)
    investment_code = models.PositiveBigIntegerField(_("investment decision's short code"), null=True, blank=True)
    execution_code = models.PositiveBigIntegerField(_("execution decision's short code"), null=True, blank=True)

    class Meta:
        abstract = True


class Gap(SuppliedCodes):
    """An order whose record lacks a long code, and what its firm has supplied since. The order itself never changes."""

    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="+", verbose_name=_("order"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    lacked = ArrayField(models.CharField(max_length=20), verbose_name=_("lacked"))
    is_open = models.BooleanField(_("still incomplete"), default=True)
    supplied_at = models.DateTimeField(_("supplied"), null=True, blank=True)

    class Meta:
        verbose_name = _("incomplete order")
        ordering = ["-is_open", "-order_id"]
        indexes = [models.Index(fields=["firm"], condition=Q(is_open=True), name="open_gaps")]

    def __str__(self) -> str:
        return str(self.order_id)

    @property
    def missing(self) -> list[str]:
        return [name for name in self.lacked if getattr(self, name) is None]

    @property
    def tone(self) -> str:
        return "bad" if self.is_open else "good"

    def get_status_display(self) -> str:
        return str(_("Incomplete") if self.is_open else _("Completed"))


class OrderExport(StoredFile):
    class Format(models.TextChoices):
        CSV = "csv", _("CSV")
        XML = "xml", _("XML (auth.113)")

    class State(models.TextChoices):
        WAITING = "waiting", _("In progress")
        READY = "ready", _("Ready")
        REFUSED = "refused", _("No file was made")

    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices, blank=True)
    instrument = models.ForeignKey(Instrument, to_field="isin", verbose_name=_("instrument"), **OPTIONAL)
    firm = models.ForeignKey(Firm, verbose_name=_("firm"), **OPTIONAL)
    format = models.CharField(_("format"), max_length=3, choices=Format)
    reason = models.TextField(_("reason"))
    asked_by = models.ForeignKey(User, verbose_name=_("asked for by"), **QUIET)
    asked_at = models.DateTimeField(_("asked for"), default=clock.now)
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.WAITING)
    percent = models.PositiveSmallIntegerField(_("percent done"), default=0)
    rows = models.PositiveBigIntegerField(_("rows"), default=0)
    refusal = PhraseField(_("why no file was made"), blank=True)
    problems = models.JSONField(_("rows that lack data"), default=list)

    class Meta:
        verbose_name = _("export of order records")
        verbose_name_plural = _("exports of order records")
        ordering = ["-id"]

    def __str__(self) -> str:
        return _("Order records %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("order_export", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"waiting": "info", "ready": "good", "refused": "bad"}[self.state]
