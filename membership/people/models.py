from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.records.models import Record
from portal.web.vocabulary import TERMS, term

# A firm has one holder of each of the first four at a time.
SINGLE_POSTS = ("compliance_officer", "compliance_deputy", "it_contact", "it_deputy")
TRADER = "trader"
POSTS = (*SINGLE_POSTS, "responsible_person", "authorised_representative", TRADER)


class FirmDetails(Record):
    name = models.CharField(_("legal name"), max_length=200)
    address = models.TextField(_("registered office"), max_length=500)
    vat_number = models.CharField(_("VAT number"), max_length=30, blank=True)
    group_lei = models.CharField(_("LEI of its group's parent"), max_length=20, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("firm's details")

    def __str__(self) -> str:
        return self.name


class Person(Record):
    post = models.CharField(_("post"), max_length=30, choices=[(post, TERMS[post]) for post in POSTS])
    name = models.CharField(_("full name"), max_length=150)
    email = models.EmailField(_("email address"))
    phone = models.CharField(_("phone"), max_length=30)
    # A trader's, which tells whether they act for another firm too.
    national_id = models.CharField(_("personal identifier"), max_length=35, blank=True, db_index=True)

    class Meta:
        verbose_name = _("holder of a post")
        verbose_name_plural = _("holders of posts")

    def __str__(self) -> str:
        return f"{term(self.post)}: {self.name}"
