from __future__ import annotations

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from membership.records.models import QUIET
from portal import clock
from portal.accounts.models import User
from trading.orders.models import Fill
from trading.regulatory.files import StoredFile
from trading.regulatory.orders.models import CODE_LABELS, SuppliedCodes

# What a report can lack. Those with a code are about one of the firm's short codes.
LACKS = CODE_LABELS | {
    "country": _("Country of the firm's head office"),
    "allocations": _("Clients behind an aggregated or unallocated order"),
    "person": _("Names and birth date of %(code)s"),
    "scheme": _("Kind of identifier of %(code)s"),
    "identifier": _("Another short code than %(code)s, whose long code a report cannot carry"),
    "short_sale": _("Short sale flag"),
    "reduces_risk": _("Whether it reduces risk"),
    "accrued": _("Accrued interest, which waits for the issuer's coupon"),
}
NOT_THE_FIRMS = "accrued"
ABOUT_PEOPLE = ("person", "scheme")


class Submitter(models.Model):
    """The one row of what the venue says of itself."""

    lei = models.CharField(_("venue's LEI"), max_length=20)
    clearing_lei = models.CharField(_("central counterparty's LEI"), max_length=20, blank=True)

    class Meta:
        verbose_name = _("submitting entity")
        verbose_name_plural = _("submitting entities")

    def __str__(self) -> str:
        return self.lei


class ScopeDecision(models.Model):
    """Staff's word on whether the venue reports for a firm, in place of what its category says."""

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    is_outside = models.BooleanField(_("outside MiFIR"))
    since = models.DateField(_("from trade date"))
    reason = models.TextField(_("reason"))
    decided_by = models.ForeignKey(User, verbose_name=_("decided by"), **QUIET)
    decided_at = models.DateTimeField(_("decided"), default=clock.now)

    class Meta:
        verbose_name = _("decision on who reports")
        verbose_name_plural = _("decisions on who reports")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.firm} {self.since}"


class HeadOffice(models.Model):
    firm = models.OneToOneField(Firm, models.PROTECT, primary_key=True, related_name="+", verbose_name=_("firm"))
    country = models.CharField(_("country"), max_length=2)

    class Meta:
        verbose_name = _("head office")

    def __str__(self) -> str:
        return f"{self.firm} {self.country}"


class NaturalPerson(models.Model):
    """Personal data, which leaves the venue only in a report. No page or audit entry repeats it."""

    class Scheme(models.TextChoices):
        NATIONAL = "NIDN", _("National identifier")
        PASSPORT = "CCPT", _("Passport number")

    firm = models.ForeignKey(Firm, verbose_name=_("firm"), **QUIET)
    short_code = models.PositiveBigIntegerField(_("short code"))
    first_names = models.CharField(_("first names"), max_length=140, blank=True)
    surname = models.CharField(_("surname"), max_length=140, blank=True)
    birth_date = models.DateField(_("birth date"), null=True, blank=True)
    scheme = models.CharField(_("kind of identifier"), max_length=4, choices=Scheme, blank=True)
    branch_country = models.CharField(_("country of the branch"), max_length=2, blank=True)

    class Meta:
        verbose_name = _("natural person")
        constraints = [models.UniqueConstraint(fields=["firm", "short_code"], name="person_described_once")]

    def __str__(self) -> str:
        return str(self.short_code)


class Transaction(SuppliedCodes):
    """One side of a trade that the venue reports for its firm, with what that firm has supplied about it."""

    class State(models.TextChoices):
        INCOMPLETE = "incomplete", _("Lacks data")
        READY = "ready", _("Ready to report")
        REPORTED = "reported", _("Reported")
        CANCELLED = "cancelled", _("Report cancelled")
        VOID = "void", _("Nothing to report")

    class ShortSale(models.TextChoices):
        NONE = "SELL", _("Not a short sale")
        SHORT = "SESH", _("Short sale")
        EXEMPT = "SSEX", _("Short sale, with an exemption")
        UNKNOWN = "UNDI", _("The client has not said")

    OPEN = (State.INCOMPLETE, State.READY)

    fill = models.OneToOneField(Fill, models.PROTECT, primary_key=True, related_name="+", verbose_name=_("fill"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    # These two are as of the trade, whatever changes later.
    country = models.CharField(_("firm's country"), max_length=2, blank=True)
    is_cleared = models.BooleanField(_("with a central counterparty"))
    # Each client's short code, and its share of the quantity.
    allocations = models.JSONField(_("allocations"), default=list, blank=True)
    short_sale = models.CharField(_("short sale flag"), max_length=4, choices=ShortSale, blank=True)
    reduces_risk = models.BooleanField(_("reduces risk"), null=True, blank=True)
    # The rest are worked out by `reviewing.review`.
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.INCOMPLETE)
    # Each is a key of `LACKS`, with a colon and a short code if it is about one.
    lacks = ArrayField(models.CharField(max_length=30), default=list, blank=True, verbose_name=_("lacks"))
    people = ArrayField(models.BigIntegerField(), default=list, blank=True, verbose_name=_("natural persons in it"))
    due_on = models.DateField(_("due"))

    class Meta:
        verbose_name = _("transaction to report")
        verbose_name_plural = _("transactions to report")
        ordering = ["-fill_id"]
        indexes = [
            models.Index(fields=["state", "firm"], condition=Q(state__in=["incomplete", "ready"]), name="to_report")
        ]

    def __str__(self) -> str:
        return _("Trade %(number)d, %(side)s") % {"number": self.fill.trade_id, "side": self.fill.get_side_display()}

    def get_absolute_url(self) -> str:
        return reverse("transaction", args=[self.pk])

    @property
    def rule(self) -> str:
        return self.fill.trade.instrument.rules.articles["transaction_reports"]

    @property
    def lacks_in_words(self) -> str:
        return "; ".join(map(lack_in_words, self.lacks))

    @property
    def tone(self) -> str:
        return {"incomplete": "bad", "ready": "info", "reported": "good"}.get(self.state, "quiet")


def lack_in_words(lack: str) -> str:
    name, _colon, code = lack.partition(":")
    return str(LACKS[name]) % {"code": code}


class ReportFile(StoredFile):
    made_by = models.ForeignKey(User, verbose_name=_("generated by"), **QUIET)
    made_at = models.DateTimeField(_("generated"), default=clock.now)
    new_count = models.PositiveIntegerField(_("new reports"), default=0)
    cancelled_count = models.PositiveIntegerField(_("cancellations"), default=0)
    held_count = models.PositiveIntegerField(_("held back for lack of data"), default=0)
    # Given if it never reached the authority, or was rejected whole. Its reports then count as never made.
    withdrawal = models.TextField(_("why it was withdrawn"), blank=True)

    class Meta:
        verbose_name = _("file of transaction reports")
        verbose_name_plural = _("files of transaction reports")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("report_file", args=[self.pk])

    @property
    def tone(self) -> str:
        return "quiet" if self.withdrawal else "good"

    def get_status_display(self) -> str:
        return str(_("Withdrawn") if self.withdrawal else _("Stands"))


class ReportLine(models.Model):
    """One report or cancellation in a file. The lines of the files that stand are all that the authority knows."""

    file = models.ForeignKey(ReportFile, models.PROTECT, related_name="lines", verbose_name=_("file"))
    transaction = models.ForeignKey(Transaction, models.PROTECT, related_name="lines", verbose_name=_("transaction"))
    reference = models.CharField(_("reference"), max_length=52)
    # Of what it said. A cancellation has none.
    digest = models.CharField(_("SHA-256"), max_length=64, blank=True)

    class Meta:
        verbose_name = _("transaction report")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.reference

    def get_kind_display(self) -> str:
        return str(_("New report") if self.digest else _("Cancellation"))
