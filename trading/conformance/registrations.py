from collections.abc import Iterator

from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from membership.admission import conformance
from membership.admission.queries import own_firm, signed_applications
from membership.queries import FIRM_MANAGERS
from portal import registry
from portal.accounts.models import User
from portal.registry import MenuItem, Task
from trading.conformance.actions import mark_open_tests
from trading.conformance.queries import results_of
from trading.fix.application import conformance_application


def tests_owed(user: User) -> Iterator[Task]:
    firm = own_firm(user) if user.has_role(*FIRM_MANAGERS) else None
    for application in signed_applications(firm) if firm else []:
        for market, result in conformance.results_of(application):
            if not (result and result.passed_at):
                url = result.url if result else f"{reverse('conformance_start')}?market={market.code}"
                title = _("Pass the conformance test for %(market)s") % {"market": market.name}
                yield Task(
                    title, _("The firm cannot start there without it."), url, rule=market.articles["conformance"]
                )


conformance.conformance_results.provide(results_of)
# By name, so that only a process which uses them spends its start on loading them.
conformance_application.provide(lambda *logon: import_string("trading.conformance.application.Rehearsal")(*logon))
registry.demo_seeders.append(lambda cast: import_string("trading.conformance.demo.seed_test")(cast))
registry.jobs["conformance_tests"] = mark_open_tests
registry.work_queues.append(tests_owed)
registry.menu.append(MenuItem("trading", _("Conformance tests"), "conformance_tests", 61))
