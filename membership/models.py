from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import Organisation, User
from portal.casework.models import Case
from portal.outbox.events import is_effective
from portal.rulebook.markets import Market, get_market, market_choices


class Firm(Organisation):
    # Not unique: anyone can file under an LEI, and a refused filing must not lock its true holder out.
    lei = models.CharField(_("LEI"), max_length=20, db_index=True)
    address = models.TextField(_("registered office"))

    class Meta:
        verbose_name = _("firm")

    def get_absolute_url(self) -> str:
        return reverse("firm", args=[self.pk])


class Category(models.TextChoices):
    """The letters of AIM Sec.100.1."""

    ITALIAN = "a", _("Intermediary authorised under Italian law")
    EU = "b", _("Bank or investment firm authorised in another EU country")
    THIRD_COUNTRY = "c", _("Registered or authorised firm from outside the EU")
    OTHER_AUTHORISED = "d", _("Other authorised EU entity, such as an insurer, asset manager or pension fund")
    OWN_ACCOUNT = "e", _("Company that trades only on its own account, and needs no authorisation")


class Application(models.Model):
    """A Request for Services, and what follows it."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="application", verbose_name=_("case"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="applications", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    category = models.CharField(_("category"), max_length=1, choices=Category)
    authority = models.CharField(_("authorised by"), max_length=200, blank=True)
    signatory = models.CharField(_("signed by"), max_length=200)
    completed_on = models.DateField(_("documentation completed"), null=True, blank=True)
    extended_until = models.DateField(_("review extended until"), null=True, blank=True)

    class Meta:
        verbose_name = _("application")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.case} {self.firm}"

    @property
    def rules(self) -> Market:
        return get_market(self.market)


class Contact(models.Model):
    class Post(models.TextChoices):
        COMPLIANCE_OFFICER = "compliance_officer", _("Compliance officer")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="contacts", verbose_name=_("firm"))
    post = models.CharField(_("post"), max_length=30, choices=Post)
    name = models.CharField(_("full name"), max_length=150)
    email = models.EmailField(_("email address"))
    phone = models.CharField(_("phone"), max_length=30)

    class Meta:
        verbose_name = _("contact")
        constraints = [models.UniqueConstraint(fields=["firm", "post"], name="one_holder_of_a_post")]

    def __str__(self) -> str:
        return self.name


class SettlementArrangement(models.Model):
    class Route(models.TextChoices):
        DIRECT = "direct", _("Directly, as a participant in the settlement system")
        INDIRECT = "indirect", _("Through a settlement agent")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="settlement_arrangements", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    route = models.CharField(_("settles"), max_length=10, choices=Route)
    agent = models.CharField(_("settlement agent"), max_length=200, blank=True)
    bic = models.CharField(_("participant's BIC"), max_length=11)
    account = models.CharField(_("securities account"), max_length=35)

    class Meta:
        verbose_name = _("settlement arrangement")
        constraints = [
            models.UniqueConstraint(fields=["firm", "market"], name="one_arrangement_per_market"),
            models.CheckConstraint(condition=Q(route="direct") | ~Q(agent=""), name="indirect_settlement_has_agent"),
        ]

    def __str__(self) -> str:
        return f"{self.firm}, {self.market}"


class Membership(models.Model):
    class Responder(models.TextChoices):
        NO = "no", _("Does not respond")
        ASKED = "asked", _("Has asked to respond")
        AUTHORISED = "authorised", _("Authorised to respond")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="memberships", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    admitted_on = models.DateField(_("admitted"))
    suspended_under = models.CharField(_("suspended under"), max_length=40, blank=True)
    responder = models.CharField(_("requests for quote"), max_length=10, choices=Responder, default=Responder.NO)
    last_event = models.PositiveBigIntegerField(_("last event for the engine"), default=0)

    class Meta:
        verbose_name = _("membership")
        ordering = ["firm__name"]
        constraints = [models.UniqueConstraint(fields=["firm", "market"], name="one_membership_per_market")]

    def __str__(self) -> str:
        return f"{self.firm}, {self.market}"

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def has_requests(self) -> bool:
        """Whether its market has requests for quote."""
        return self.rules.option("requests", on=clock.today()) is not None

    @property
    def answers_requests(self) -> bool:
        return self.responder == self.Responder.AUTHORISED

    @property
    def status(self) -> str:
        return str(_("Suspended") if self.suspended_under else _("Admitted"))

    @property
    def tone(self) -> str:
        return "bad" if self.suspended_under else "good"

    @property
    def is_effective(self) -> bool:
        """Whether the engine enforces the status shown."""
        return is_effective(self.last_event)


class AccessCode(models.Model):
    membership = models.ForeignKey(Membership, models.PROTECT, related_name="codes", verbose_name=_("membership"))
    code = models.CharField(_("access code"), max_length=20, unique=True)
    prevents_self_match = models.BooleanField(_("self-match prevention"), default=False)

    class Meta:
        verbose_name = _("access code")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.code


class Suspension(models.Model):
    membership = models.ForeignKey(Membership, models.PROTECT, related_name="suspensions", verbose_name=_("membership"))
    rule = models.CharField(_("article"), max_length=40)
    reason = models.TextField(_("reason"))
    imposed_at = models.DateTimeField(_("imposed"), default=clock.now)
    imposed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("imposed by"))
    lifted_at = models.DateTimeField(_("lifted"), null=True, blank=True)
    lifted_because = models.TextField(_("reason for lifting"), blank=True)

    class Meta:
        verbose_name = _("suspension")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["membership"], condition=Q(lifted_at=None), name="one_suspension_in_force")
        ]

    def __str__(self) -> str:
        return f"{self.membership} ({self.rule})"


class Capacity(models.TextChoices):
    OWN_ACCOUNT = "own_account", _("Own account")
    CLIENT = "client", _("For a client")
    MATCHED_PRINCIPAL = "matched_principal", _("Matched principal")


# A short code is a 32-bit number that stands for a client, a person or an algorithm.
HIGHEST_SHORT_CODE = 2**32 - 1


class OrderOrigin(models.Model):
    """Who stands behind an order, as Regulation 2017/580 asks."""

    capacity = models.CharField(_("capacity"), max_length=20, choices=Capacity, default=Capacity.OWN_ACCOUNT)
    client_code = models.PositiveBigIntegerField(_("client's short code"), null=True, blank=True)
    investment_code = models.PositiveBigIntegerField(_("investment decision's short code"), null=True, blank=True)
    execution_code = models.PositiveBigIntegerField(_("execution decision's short code"), null=True, blank=True)
    algorithmic = models.BooleanField(_("from an algorithm"), default=False)
    direct_access = models.BooleanField(_("by direct electronic access"), default=False)

    class Meta:
        abstract = True


ORIGIN_FIELDS = ("capacity", "client_code", "investment_code", "execution_code", "algorithmic", "direct_access")


class TraderProfile(OrderOrigin):
    """What a person's orders carry where they do not say otherwise."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+", verbose_name=_("user"))
    access_code = models.ForeignKey(AccessCode, models.SET_NULL, null=True, blank=True, verbose_name=_("access code"))

    class Meta:
        verbose_name = _("trader's defaults")
        verbose_name_plural = _("traders' defaults")

    def __str__(self) -> str:
        return str(self.user)
