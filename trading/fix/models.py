from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from membership.codes.models import OrderOrigin
from membership.customers.models import Customer
from membership.firms.models import Firm
from portal.accounts.models import User
from portal.rulebook.markets import market_choices

# Every session's TargetCompID.
VENUE_COMP_ID = "MEZZANOTTE"
USUAL_RATE_LIMIT = 1000
CONNECTED = Q(is_logged_on=True, lease_until__gt=Now())


class FixSession(OrderOrigin):
    """A firm's link to the gateway. Its times are real, not the venue's.

    The gateway and the portal write to one row, so always name the fields that are saved.
    """

    class Kind(models.TextChoices):
        TRADING = "trading", _("Trading")
        DROP_COPY = "drop_copy", _("Drop copy")
        CONFORMANCE = "conformance", _("Conformance test")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="fix_sessions", verbose_name=_("firm"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.TRADING)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    # Only a conformance test may have none.
    access_code = models.CharField(_("access code"), max_length=20, blank=True)
    # A trading session with one is that customer's. A drop copy with one reports only that customer's orders, and
    # one with none reports all the firm's on its market, its customers' included.
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("customer")
    )
    comp_id = models.CharField(_("SenderCompID"), max_length=32, unique=True)
    username = models.CharField(_("username"), max_length=32)
    password_digest = models.CharField(_("password's SHA-256"), max_length=64)
    # Whom the journal names for its commands: an account of the session's own, which outlasts whoever made it. It
    # has no role or organisation, and cannot sign in. Take the member from `firm`.
    actor = models.OneToOneField(User, models.PROTECT, related_name="+", verbose_name=_("name in the journal"))
    cancels_on_disconnect = models.BooleanField(_("cancel on disconnect"), default=False)
    rate_limit = models.PositiveIntegerField(_("most messages a second"), default=USUAL_RATE_LIMIT)
    is_enabled = models.BooleanField(_("enabled"), default=True)
    is_held_by_staff = models.BooleanField(_("disabled by staff"), default=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now)

    # Goes up each time that the sequence numbers start again from 1.
    series = models.PositiveIntegerField(_("series of numbers"), default=1)
    next_in = models.PositiveBigIntegerField(_("next number expected"), default=1)
    next_out = models.PositiveBigIntegerField(_("next number to send"), default=1)
    # The application's cursors. Its `save` writes them, with `update_fields`.
    progress = models.JSONField(_("reported so far"), default=dict, blank=True)

    # Goes up whenever the session changes hands. A write under an older one changes no row, and is rolled back.
    epoch = models.PositiveBigIntegerField(_("epoch"), default=0)
    lease_until = models.DateTimeField(_("lease runs until"), null=True, blank=True)
    # Stays set after a gateway's death, until another notices.
    is_logged_on = models.BooleanField(_("logged on"), default=False)
    owes_cancel = models.BooleanField(_("orders are still to be cancelled"), default=False)
    begin_string = models.CharField(_("version"), max_length=10, blank=True)
    address = models.CharField(_("address"), max_length=60, blank=True)
    logged_on_at = models.DateTimeField(_("last logon"), null=True, blank=True)
    ended_at = models.DateTimeField(_("last disconnection"), null=True, blank=True)
    end_reason = models.TextField(_("why it ended"), blank=True)
    refused_at = models.DateTimeField(_("last refused logon"), null=True, blank=True)
    refusal = models.TextField(_("why it was refused"), blank=True)

    class Meta:
        verbose_name = _("FIX session")
        ordering = ["comp_id"]
        constraints = [
            models.CheckConstraint(condition=Q(kind="conformance") | ~Q(access_code=""), name="fix_session_has_a_code")
        ]

    def __str__(self) -> str:
        return self.comp_id

    def get_absolute_url(self) -> str:
        return reverse("fix_session", args=[self.pk])

    @property
    def is_connected(self) -> bool:
        return self.is_logged_on and self.lease_until is not None and self.lease_until > timezone.now()

    @property
    def status(self) -> str:
        return str(_("Connected") if self.is_connected else _("Not connected") if self.is_enabled else _("Disabled"))

    @property
    def tone(self) -> str:
        return "good" if self.is_connected else "quiet" if self.is_enabled else "bad"


class FixMessage(models.Model):
    """A message as it went over the wire, but for any password."""

    session = models.ForeignKey(
        FixSession,
        models.DO_NOTHING,
        db_constraint=False,
        db_index=False,
        related_name="messages",
        verbose_name=_("session"),
    )
    series = models.PositiveIntegerField(_("series of numbers"))
    is_sent = models.BooleanField(_("sent by the venue"))
    seq = models.PositiveBigIntegerField(_("number"))
    type = models.CharField(_("type"), max_length=8)
    at = models.DateTimeField(_("at"))
    text = models.TextField(_("message"))

    class Meta:
        verbose_name = _("FIX message")
        indexes = [
            models.Index(fields=["session", "id"], name="fix_messages_in_order"),
            # Not unique: a frozen gateway's uncommitted rows would then hold up its successor. The epoch sees to it.
            models.Index(fields=["session", "series", "seq"], condition=Q(is_sent=True), name="fix_messages_to_resend"),
        ]

    def __str__(self) -> str:
        return f"{self.session_id}/{self.seq}"
