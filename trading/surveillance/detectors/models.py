from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.notices.models import Notice
from portal.rulebook.markets import market_choices
from trading.surveillance.detectors.findings import quotient


class Checkpoint(models.Model):
    """How far the detectors have read, and what they remember there. Without it they read everything again."""

    partition = models.PositiveSmallIntegerField(_("partition"), primary_key=True)
    seq = models.PositiveBigIntegerField(_("last entry read"), default=0)
    state = models.BinaryField(_("memory, compressed"), default=b"")
    notices_read_at = models.DateTimeField(_("Notices read"), null=True, blank=True)

    class Meta:
        verbose_name = _("detectors' checkpoint")

    def __str__(self) -> str:
        return f"{self.partition}/{self.seq}"


class Announcement(models.Model):
    """News of an instrument: from a Notice, or published elsewhere and recorded by staff."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    at = models.DateTimeField(_("made public"))
    headline = PhraseField(_("headline"))
    notice = models.ForeignKey(
        Notice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Notice")
    )
    recorded_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("recorded by")
    )
    is_watched = models.BooleanField(_("the price may still react"), default=True)

    class Meta:
        verbose_name = _("issuer's announcement")
        verbose_name_plural = _("issuers' announcements")
        ordering = ["-at"]
        indexes = [models.Index(fields=["id"], condition=models.Q(is_watched=True), name="watched_announcements")]
        constraints = [models.UniqueConstraint(fields=["instrument", "at"], name="announced_once")]

    def __str__(self) -> str:
        return str(self.headline)


class OrderRatio(models.Model):
    """A firm's orders and contracts in one instrument over a whole day (AIM 1451). The firm may see it."""

    firm = models.ForeignKey(Firm, models.PROTECT, db_index=False, related_name="+", verbose_name=_("firm"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", db_index=False, related_name="+", verbose_name=_("instrument")
    )
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    day = models.DateField(_("day"), db_index=True)
    orders = models.PositiveBigIntegerField(_("orders and changes"))
    contracts = models.PositiveBigIntegerField(_("contracts"))
    most = models.PositiveBigIntegerField(_("orders allowed for each contract"))
    allowance = models.PositiveBigIntegerField(_("allowance"))
    per_order = models.DecimalField(_("fee for each further order"), max_digits=15, decimal_places=6)
    # Less than its excess comes to, where the firm has reached the day's cap.
    fee = models.DecimalField(_("fee"), max_digits=15, decimal_places=2)
    rule = models.CharField(_("article"), max_length=40)

    class Meta:
        verbose_name = _("order-to-trade ratio")
        ordering = ["-day", "-fee", "-orders"]
        constraints = [models.UniqueConstraint(fields=["firm", "day", "instrument"], name="one_ratio_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument_id}/{self.day}/{self.firm_id}"

    @property
    def excess(self) -> int:
        return max(self.orders - self.allowance, 0)

    @property
    def ratio(self) -> Decimal | None:
        return quotient(self.orders, self.contracts) if self.contracts else None
