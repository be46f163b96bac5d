from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.records.models import Record
from portal.accounts.models import User
from portal.models import Counter
from portal.rulebook.markets import get_market, market_choices

# A short code is a 32-bit number that stands for a client, a person or an algorithm.
HIGHEST_SHORT_CODE = 2**32 - 1
ORIGIN_FIELDS = ("capacity", "client_code", "investment_code", "execution_code", "algorithmic", "investor")


def new_access_code(market: str) -> str:
    return f"{get_market(market).mic}{Counter.next('access-code'):05d}"


class AccessCode(Record):
    class Purpose(models.TextChoices):
        GENERAL = "general", _("Trading")
        LIQUIDITY = "liquidity", _("Liquidity provision")
        SPONSORED = "sponsored", _("One sponsored customer")

    code = models.CharField(_("access code"), max_length=20, db_index=True)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    purpose = models.CharField(_("purpose"), max_length=10, choices=Purpose, default=Purpose.GENERAL)
    description = models.CharField(_("what it keeps apart"), max_length=200, blank=True)
    prevents_self_match = models.BooleanField(_("self-match prevention"), default=False)

    class Meta:
        verbose_name = _("access code")

    def __str__(self) -> str:
        return f"{self.code} · {self.get_purpose_display()}"


class ResponderAuthorisation(Record):
    market = models.CharField(_("market"), max_length=20, choices=market_choices)

    class Meta:
        verbose_name = _("authorisation to respond")
        verbose_name_plural = _("authorisations to respond")

    def __str__(self) -> str:
        return _("Responds to requests for quote on %(market)s") % {"market": self.get_market_display()}


class Capacity(models.TextChoices):
    OWN_ACCOUNT = "own_account", _("Own account")
    CLIENT = "client", _("For a client")
    MATCHED_PRINCIPAL = "matched_principal", _("Matched principal")


class Investor(models.TextChoices):
    PROFESSIONAL = "professional", _("A professional investor")
    HOLDER = "existing_holder", _("An existing holder, who sells")
    RETAIL = "retail", _("Any other investor")


class OrderOrigin(models.Model):
    """Who stands behind an order, as Regulation 2017/580 asks, and as the firm declares it."""

    capacity = models.CharField(_("capacity"), max_length=20, choices=Capacity, default=Capacity.OWN_ACCOUNT)
    client_code = models.PositiveBigIntegerField(_("client's short code"), null=True, blank=True)
    investment_code = models.PositiveBigIntegerField(_("investment decision's short code"), null=True, blank=True)
    execution_code = models.PositiveBigIntegerField(_("execution decision's short code"), null=True, blank=True)
    algorithmic = models.BooleanField(_("from an algorithm"), default=False)
    investor = models.CharField(_("investor"), max_length=20, choices=Investor, blank=True)

    class Meta:
        abstract = True


class TraderProfile(OrderOrigin):
    """What a person's orders carry where they do not say otherwise."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+", verbose_name=_("user"))
    access_code = models.CharField(_("access code"), max_length=20, blank=True)

    class Meta:
        verbose_name = _("trader's defaults")
        verbose_name_plural = _("traders' defaults")

    def __str__(self) -> str:
        return str(self.user)
