from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from portal.accounts.models import User


class Watched(models.Model):
    user = models.ForeignKey(User, models.CASCADE, db_index=False, related_name="+", verbose_name=_("person"))
    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="+", verbose_name=_("instrument"))

    class Meta:
        verbose_name = _("pinned instrument")
        constraints = [models.UniqueConstraint(fields=["user", "instrument"], name="pinned_once")]

    def __str__(self) -> str:
        return str(self.instrument)
