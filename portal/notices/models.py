from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.language.fields import PhraseField, PhrasesField
from portal.rulebook.markets import market_choices


class Notice(models.Model):
    """A public announcement, numbered without gaps within its year. Once published it never changes."""

    year = models.PositiveSmallIntegerField(_("year"))
    number = models.PositiveIntegerField(_("number"))
    published_at = models.DateTimeField(_("published"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    rule = models.CharField(_("article"), max_length=40)
    title = PhraseField(_("title"))
    body = PhraseField(_("text"))
    # A table: its header, then its rows.
    annex = PhrasesField(_("annex"), default=list, blank=True)

    class Meta:
        verbose_name = _("Notice")
        ordering = ["-year", "-number"]
        constraints = [models.UniqueConstraint(fields=["year", "number"], name="notice_number")]

    def __str__(self) -> str:
        return f"{self.number}/{self.year}"

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.year, self.number])
