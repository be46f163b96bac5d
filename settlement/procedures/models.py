from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from django.db import models
from django.db.models import Q, Sum
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.rulebook.calendars import local_date
from settlement.balances.models import OPTIONAL, PARTY, Balance
from settlement.contracts.models import CASH, QUIET
from settlement.fails.timetable import BUY_IN, SELL_OUT
from trading.orders.models import Side, Trade


class Procedure(models.Model):
    """A buy-in or a sell-out of one balance. One that was passed on has a parent, whose dates and agent it follows."""

    class Kind(models.TextChoices):
        BUYING = BUY_IN, _("Buy-in")
        SELLING = SELL_OUT, _("Sell-out")

    case = models.OneToOneField(Case, models.PROTECT, related_name="procedure", verbose_name=_("case"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    balance = models.ForeignKey(Balance, models.PROTECT, related_name="procedures", verbose_name=_("balance"))
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children", verbose_name=_("passed on from")
    )
    buyer = models.ForeignKey(Firm, verbose_name=_("buyer"), **QUIET)
    seller = models.ForeignKey(Firm, verbose_name=_("seller"), **QUIET)
    qty = models.PositiveBigIntegerField(_("quantity"))
    amount = models.DecimalField(_("original amount"), **CASH)
    # What its balance had settled when the notice was sent.
    settled_before = models.BigIntegerField(_("settled before"))
    sent_by = models.ForeignKey(User, verbose_name=_("sent by"), **QUIET)
    sent_at = models.DateTimeField(_("notice sent"), default=clock.now)
    notice_day = models.DateField(_("counts as sent on"))
    last_delivery = models.DateField(_("last day to deliver"))
    executes_at = models.DateTimeField(_("execution starts"))
    is_off_market = models.BooleanField(_("may be executed off the market"), default=False)
    is_withdrawn = models.BooleanField(_("withdrawn"), default=False)
    is_live = models.BooleanField(_("under way"), default=True)
    reports = models.PositiveIntegerField(_("reports of execution"), default=0)

    class Meta:
        verbose_name = _("buy-in or sell-out")
        verbose_name_plural = _("buy-ins and sell-outs")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["balance"], condition=Q(is_live=True), name="one_live_procedure")
        ]

    def __str__(self) -> str:
        return str(self.case)

    def get_absolute_url(self) -> str:
        return self.case.get_absolute_url()

    @property
    def is_buy_in(self) -> bool:
        return self.kind == BUY_IN

    @property
    def is_passed_on(self) -> bool:
        return self.parent_id is not None

    @property
    def parties(self) -> tuple[Firm, Firm]:
        return (self.buyer, self.seller) if self.is_buy_in else (self.seller, self.buyer)

    @property
    def initiator(self) -> Firm:
        return self.parties[0]

    @property
    def defaulter(self) -> Firm:
        return self.parties[1]

    @property
    def side(self) -> str:
        """On which the agent trades."""
        return Side.BUY if self.is_buy_in else Side.SELL

    @property
    def execution_day(self) -> date:
        return local_date(self.executes_at)

    def article(self, name: str) -> str:
        """Empty where its market has no such rule."""
        return self.balance.terms.rules.articles.get(f"{self.kind}_{name}", "")

    def lineage(self) -> Iterator[Procedure]:
        """Itself, then each one above it."""
        yield self
        if self.parent:
            yield from self.parent.lineage()

    @property
    def root(self) -> Procedure:
        return list(self.lineage())[-1]

    def live_children(self) -> list[Procedure]:
        return list(self.children.filter(is_live=True).order_by("pk"))

    @property
    def sign(self) -> int:
        """As its balance counts."""
        return 1 if self.buyer_id == self.balance.buyer_id else -1

    @property
    def delivered_qty(self) -> int:
        return self.sign * (self.balance.settled_qty - self.settled_before)

    @property
    def executed_qty(self) -> int:
        return abs(int(self.withdrawals.aggregate(qty=Sum("qty", default=0))["qty"]))

    @property
    def remaining_qty(self) -> int:
        """No more than is still owed, here and above."""
        if self.is_withdrawn or not self.is_live:
            return 0
        own = min(self.qty - self.executed_qty - self.delivered_qty, self.sign * self.balance.open_qty)
        return max(min(own, self.parent.remaining_qty if self.parent else own), 0)

    def mandate(self) -> Mandate | None:
        """Of the agent that acts today."""
        today = clock.today()
        accepted = self.root.mandates.filter(status=Mandate.Status.ACCEPTED, starts_on__lte=today)
        return accepted.filter(Q(ends_on=None) | Q(ends_on__gt=today)).last()


class Mandate(models.Model):
    class Status(models.TextChoices):
        OFFERED = "offered", _("Asked")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        REVOKED = "revoked", _("Revoked before it answered")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="mandates", verbose_name=_("procedure"))
    firm = models.ForeignKey(Firm, verbose_name=_("agent"), **QUIET)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.OFFERED)
    starts_on = models.DateField(_("acts from"))
    # The first day on which it does not act.
    ends_on = models.DateField(_("revoked from"), null=True, blank=True)

    class Meta:
        verbose_name = _("agent's appointment")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.firm)


class Delivery(models.Model):
    """A late or partial one, which the seller offers (Sec.506)."""

    class Status(models.TextChoices):
        OFFERED = "offered", _("Waits for the buyer")
        AGREED = "agreed", _("Agreed")
        ANNOUNCED = "announced", _("Announced in time")
        DECLINED = "declined", _("Declined")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="deliveries", verbose_name=_("procedure"))
    qty = models.PositiveBigIntegerField(_("quantity"))
    day = models.DateField(_("by"))
    # What the procedure will have had delivered, with this.
    delivered_after = models.BigIntegerField(_("delivered with it"))
    status = models.CharField(_("status"), max_length=10, choices=Status)
    rule = models.CharField(_("article"), max_length=40)

    class Meta:
        verbose_name = _("offer to deliver")
        verbose_name_plural = _("offers to deliver")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.procedure}: {self.qty}"


class Execution(models.Model):
    """All or part of one of the agent's trades. With none, it was made off the market."""

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="executions", verbose_name=_("procedure"))
    agent = models.ForeignKey(Firm, verbose_name=_("agent"), **QUIET)
    trade = models.ForeignKey(Trade, verbose_name=_("trade"), **PARTY)
    day = models.DateField(_("trade date"))
    value_date = models.DateField(_("value date"))
    qty = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), max_digits=20, decimal_places=6)
    amount = models.DecimalField(_("amount"), **CASH)
    is_cancelled = models.BooleanField(_("its trade was cancelled"), default=False)
    # Between the agent and whoever appointed it. Empty until the execution is reported.
    handover = models.ForeignKey(Balance, verbose_name=_("balance with the agent"), **OPTIONAL)

    class Meta:
        verbose_name = _("execution")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.procedure}: {self.qty}"
