from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from membership.records.models import Record
from portal.accounts.models import Organisation
from portal.language.fields import PhraseField
from portal.rulebook.markets import market_choices
from portal.web.vocabulary import TERMS

DMA, SPONSORED = "dma", "sponsored"


class Customer(Organisation):
    """A firm's direct-access customer. Its own people enter orders that are the firm's."""

    sponsor = models.ForeignKey(Firm, models.PROTECT, related_name="customers", verbose_name=_("member"))
    lei = models.CharField(_("LEI"), max_length=20)

    class Meta:
        verbose_name = _("direct-access customer")
        constraints = [models.UniqueConstraint(fields=["sponsor", "lei"], name="customer_once_for_a_firm")]

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])


class DirectAccess(Record):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="accesses", verbose_name=_("customer"))
    customer_name = models.CharField(_("customer's legal name"), max_length=200)
    customer_lei = models.CharField(_("customer's LEI"), max_length=20)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    kind = models.CharField(
        _("kind of access"), max_length=10, choices=[(each, TERMS[each]) for each in (DMA, SPONSORED)]
    )
    # A sponsored customer's own.
    access_code = models.CharField(_("access code"), max_length=20, blank=True)
    is_professional = models.BooleanField(_("professional investor"), default=False)
    is_suitable = models.BooleanField(_("declared suitable"), default=False)
    conformance_on = models.DateField(_("conformance test passed"), null=True, blank=True)
    contact_name = models.CharField(_("customer's contact"), max_length=150)
    contact_email = models.EmailField(_("contact's email address"))
    contact_phone = models.CharField(_("contact's phone"), max_length=30)
    it_name = models.CharField(_("IT contact for it, if not the firm's"), max_length=150, blank=True)
    it_phone = models.CharField(_("that IT contact's phone"), max_length=30, blank=True)
    most_qty = models.PositiveBigIntegerField(_("largest quantity"))
    most_value = models.PositiveBigIntegerField(_("largest value, in euro"))
    most_distance = models.DecimalField(_("furthest price, in percent from the last"), max_digits=5, decimal_places=2)
    most_per_second = models.PositiveIntegerField(_("most orders a second"))

    class Meta:
        verbose_name = _("direct electronic access")
        verbose_name_plural = _("direct electronic accesses")

    def __str__(self) -> str:
        return f"{self.customer_name} · {self.get_kind_display()} · {self.get_market_display()}"


class CustomerSuspension(Record):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="suspensions", verbose_name=_("customer"))
    reason = PhraseField(_("reason"))

    class Meta:
        verbose_name = _("suspension of a customer")
        verbose_name_plural = _("suspensions of customers")

    def __str__(self) -> str:
        return _("%(customer)s is suspended") % {"customer": self.customer}
