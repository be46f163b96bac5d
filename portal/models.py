from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class DemoClock(models.Model):
    """The demo's one row: the venue's time at a real moment."""

    venue_time = models.DateTimeField(_("venue time"))
    real_time = models.DateTimeField(_("real time"))

    class Meta:
        verbose_name = _("demo clock")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_demo_clock")]

    def __str__(self) -> str:
        return str(self.venue_time)


class Counter(models.Model):
    name = models.CharField(_("name"), max_length=50, primary_key=True)
    value = models.PositiveBigIntegerField(_("value"), default=0)

    class Meta:
        verbose_name = _("counter")

    def __str__(self) -> str:
        return self.name

    @classmethod
    def next(cls, name: str) -> int:
        """The next number of a series with no gaps. The series stays locked until the transaction ends."""
        counter = cls.objects.select_for_update().get_or_create(name=name)[0]
        counter.value += 1
        counter.save()
        return counter.value


class Submission(models.Model):
    """A form that took effect, so that the same form sent again leads to the same page and does nothing."""

    key = models.CharField(_("key"), max_length=64, primary_key=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, verbose_name=_("user"))
    location = models.TextField(_("location"))
    sent_at = models.DateTimeField(_("sent at"), auto_now_add=True, db_index=True)

    class Meta:
        verbose_name = _("form submission")

    def __str__(self) -> str:
        return self.key
