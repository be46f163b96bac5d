"""Starting a conformance test, and ticking off its steps."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Max, OuterRef, Subquery
from django.utils.translation import gettext as _

from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, open_applications
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import (
    phrase,
)
from portal.notifications.actions import notify
from trading.conformance.models import ConformanceTest, SandboxState
from trading.conformance.queries import markets_to_test
from trading.conformance.steps import steps_of
from trading.fix.actions import create_session
from trading.fix.codec import SOH
from trading.fix.models import FixMessage, FixSession

State = ConformanceTest.State
RATE_LIMIT = 50


@transaction.atomic
def start_test(firm: Firm, *, market: str, system: str, will_quote: bool, actor: User) -> tuple[ConformanceTest, str]:
    """Gives the test and its session's password. It takes the place of the firm's earlier ones on that market."""
    require_role(actor, *FIRM_MANAGERS)
    if actor.organisation_id != firm.pk:
        raise PermissionDenied
    firm.lock()
    if market not in [each.code for each in markets_to_test(firm)]:
        raise ValidationError({"market": _("The firm is not a member of that market, and has not applied for it.")})
    earlier = ConformanceTest.objects.filter(firm=firm, market=market)
    for each in earlier.filter(state=State.OPEN):
        mark(each)
    earlier.filter(state=State.OPEN).update(state=State.ABANDONED)
    FixSession.objects.filter(pk__in=earlier.values("session")).update(is_enabled=False)
    session, password = create_session(firm, kind=FixSession.Kind.CONFORMANCE, market=market, actor=actor)
    session.rate_limit = RATE_LIMIT
    session.save(update_fields=["rate_limit"])
    terms = {"market": market, "system": system, "will_quote": will_quote}
    test = ConformanceTest.objects.create(firm=firm, session=session, started_by=actor, **terms)
    SandboxState.objects.create(test=test)
    record("conformance.started", test, actor=actor, **terms)
    return test, password


@transaction.atomic
def mark(test: ConformanceTest) -> None:
    """Tick what the session's messages show. With the last step, the test is passed."""
    test.refresh_from_db(from_queryset=ConformanceTest.objects.select_for_update(no_key=True))
    latest = FixMessage.objects.filter(session=test.session_id).aggregate(key=Max("pk"))["key"] or 0
    if not test.is_open or latest <= test.marked_up_to:
        return
    steps = steps_of(test)
    for name, step in steps.items():
        if name not in test.ticks and (evidence := next(step.find(test), None)):
            lines = [{"is_sent": each.is_sent, "text": each.text.replace(SOH, "|")} for each in evidence]
            test.ticks[name] = {"at": evidence[-1].at.isoformat(), "messages": lines}
    test.marked_up_to = latest
    if steps.keys() <= test.ticks.keys():
        test.state, test.passed_at = State.PASSED, clock.now()
        _announce(test)
    test.save()


def _announce(test: ConformanceTest) -> None:
    record("conformance.passed", test, actor=None, market=test.market, system=test.system, steps=list(steps_of(test)))
    cases = [each.case for each in open_applications(test.firm) if test.market in each.live_markets]
    people = [*User.objects.with_role(FIRM_MANAGERS, [test.firm]), *(case.owner for case in cases if case.owner)]
    text = phrase("%(firm)s has passed the conformance test for %(market)s, with %(system)s.")
    notify(
        people, text % {"firm": test.firm, "market": test.rules.name, "system": test.system}, test.get_absolute_url()
    )


def mark_open_tests() -> None:
    last = FixMessage.objects.filter(session=OuterRef("session")).order_by("-pk").values("pk")[:1]
    behind = ConformanceTest.objects.filter(state=State.OPEN, marked_up_to__lt=Subquery(last))
    for test in behind:
        mark(test)
