from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.accounts.models import Organisation


class Standing(models.Model):
    """What the conditions of admission ask of an issuer, or of the guarantor that stands in for it."""

    lei = models.CharField(_("LEI"), max_length=20, db_index=True)
    is_supervised = models.BooleanField(_("under prudential supervision"), default=False)
    own_funds = models.PositiveBigIntegerField(_("own funds, in euro"), null=True, blank=True)
    has_risk_controls = models.BooleanField(_("risk controls meet its supervisor's rules"), default=False)
    founded_on = models.DateField(_("in business since"))

    class Meta:
        abstract = True


class Issuer(Organisation, Standing):
    class Language(models.TextChoices):
        ITALIAN = "it", _("Italian")
        ENGLISH = "en", _("English")

    address = models.TextField(_("registered office"), max_length=500)
    group_lei = models.CharField(_("LEI of its group's parent"), max_length=20, blank=True)
    website = models.URLField(_("website of its disclosures"))
    language = models.CharField(_("language of its disclosures"), max_length=2, choices=Language)
    is_vehicle = models.BooleanField(_("its only purpose is to issue instruments"), default=False)
    contact_name = models.CharField(_("contact for technical information"), max_length=150)
    contact_email = models.EmailField(_("contact's email address"))
    contact_phone = models.CharField(_("contact's phone"), max_length=30)
    substitute_name = models.CharField(_("substitute"), max_length=150, blank=True)
    substitute_email = models.EmailField(_("substitute's email address"), blank=True)
    substitute_phone = models.CharField(_("substitute's phone"), max_length=30, blank=True)

    class Meta:
        verbose_name = _("issuer")
        ordering = ["name"]

    def get_absolute_url(self) -> str:
        return reverse("issuer", args=[self.pk])


class Guarantor(Standing):
    issuer = models.ForeignKey(Issuer, models.PROTECT, related_name="guarantors", verbose_name=_("issuer"))
    name = models.CharField(_("legal name"), max_length=200)

    class Meta:
        verbose_name = _("guarantor")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
