from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.rulebook.markets import Market, get_market, market_choices
from trading.fix.models import FixSession


class ConformanceTest(models.Model):
    class State(models.TextChoices):
        OPEN = "open", _("In progress")
        PASSED = "passed", _("Passed")
        ABANDONED = "abandoned", _("Abandoned")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    system = models.CharField(_("system and version"), max_length=100)
    will_quote = models.BooleanField(_("will enter quotes"), default=False)
    session = models.OneToOneField(FixSession, models.PROTECT, related_name="+", verbose_name=_("FIX session"))
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.OPEN)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("started by"))
    started_at = models.DateTimeField(_("started"), default=clock.now)
    passed_at = models.DateTimeField(_("passed"), null=True, blank=True)
    # By step, when it was ticked and the messages that show it. The session's own are kept only for days.
    ticks = models.JSONField(_("steps done"), default=dict)
    # The key of the session's last message that has been looked at.
    marked_up_to = models.PositiveBigIntegerField(_("last message looked at"), default=0)

    class Meta:
        verbose_name = _("conformance test")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "market"], condition=Q(state="open"), name="one_open_conformance_test"
            )
        ]

    def __str__(self) -> str:
        return f"{self.rules.name}: {self.system}"

    def get_absolute_url(self) -> str:
        return reverse("conformance_test", args=[self.pk])

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def progress_key(self) -> str:
        """It changes with anything that the live checklist shows."""
        session = self.session
        refused = int(session.refused_at.timestamp()) if session.refused_at else 0
        return f"{self.state}-{len(self.ticks)}-{session.tone}-{refused}"

    @property
    def tone(self) -> str:
        return "warn" if self.is_open else "good" if self.passed_at else "quiet"


class SandboxState(models.Model):
    """A test's own venue. Only the holder of its session's lease writes it."""

    test = models.OneToOneField(
        ConformanceTest, models.PROTECT, primary_key=True, related_name="sandbox", verbose_name=_("test")
    )
    data = models.BinaryField(_("books and orders"), default=b"")
    # The series and the number of each fill that was reported while the firm was away.
    missed = models.JSONField(_("missed fills"), default=list)

    class Meta:
        verbose_name = _("test venue")

    def __str__(self) -> str:
        return str(self.test)
