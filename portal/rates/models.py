from django.db import models
from django.utils.translation import gettext_lazy as _


class Rate(models.Model):
    day = models.DateField(_("day"))
    currency = models.CharField(_("currency"), max_length=3)
    per_euro = models.DecimalField(_("for one euro"), max_digits=15, decimal_places=6)

    class Meta:
        verbose_name = _("exchange rate")
        ordering = ["-day", "currency"]
        constraints = [
            models.UniqueConstraint(fields=["day", "currency"], name="one_rate"),
            models.CheckConstraint(condition=models.Q(per_euro__gt=0), name="positive_rate"),
        ]

    def __str__(self) -> str:
        return f"{self.currency} {self.day}"
