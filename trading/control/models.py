from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.language.fields import PhraseField
from portal.notices.models import Notice
from portal.outbox.events import is_effective
from portal.rulebook.markets import market_choices
from trading.orders.models import PRICE, Order


class Intervention(models.Model):
    """A measure in words. The journal holds it as a command with this row's number."""

    class Audience(models.TextChoices):
        PUBLIC = "public", _("Everyone")
        MEMBER = "member", _("Members")
        PARTIES = "parties", _("The firms concerned")

    at = models.DateTimeField(_("at"), default=clock.now, db_index=True)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    rule = models.CharField(_("article"), max_length=40)
    text = PhraseField(_("measure"))
    audience = models.CharField(_("told to"), max_length=10, choices=Audience)
    notice = models.ForeignKey(
        Notice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Notice")
    )
    taken_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("taken by"))
    last_event = models.PositiveBigIntegerField(_("outbox event"), default=0)

    class Meta:
        verbose_name = _("measure of market control")
        verbose_name_plural = _("measures of market control")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.pk} {self.rule}"

    @property
    def is_effective(self) -> bool:
        return is_effective(self.last_event)


class OrderQuery(models.Model):
    case = models.OneToOneField(Case, models.PROTECT, related_name="order_query", verbose_name=_("case"))
    order = models.ForeignKey(Order, models.PROTECT, related_name="queries", verbose_name=_("order"))
    # As they were when its owner was asked.
    price = models.DecimalField(_("price"), null=True, blank=True, **PRICE)
    stop_price = models.DecimalField(_("stop price"), null=True, blank=True, **PRICE)
    qty = models.PositiveBigIntegerField(_("quantity"))
    answer_by = models.DateTimeField(_("answer by"))

    class Meta:
        verbose_name = _("query about an order")
        verbose_name_plural = _("queries about orders")

    def __str__(self) -> str:
        return str(self.case)


class SuspendedTrade(models.Model):
    case = models.OneToOneField(Case, models.PROTECT, related_name="suspended_trade", verbose_name=_("case"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    buyer = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("buyer"))
    seller = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("seller"))
    qty = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), **PRICE)
    agreed_on = models.DateField(_("date of the earlier contract"))

    class Meta:
        verbose_name = _("trade in a suspended instrument")
        verbose_name_plural = _("trades in suspended instruments")

    def __str__(self) -> str:
        return str(self.case)
