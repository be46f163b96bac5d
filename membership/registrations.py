from django.utils.translation import gettext_lazy as _

from membership import work
from membership.admission import workflow as admission
from membership.admission.queries import markets_open_to, own_firm
from membership.codes.kinds import AccessCodes, Responders
from membership.connections.kinds import Connections
from membership.customers.kinds import Accesses, CustomerSuspensions
from membership.deletions.kinds import CancelLists
from membership.deletions.queries import firm_behind
from membership.demo.seed import seed_cases, seed_members
from membership.measures.kinds import CloseOuts, Measures
from membership.measures.winding_up import wind_up_leavers
from membership.people.kinds import Details, People, update_names
from membership.records import kinds
from membership.records import workflow as records
from membership.reports import workflow as reports
from membership.routes import workflow as routes
from membership.routes.kinds import Clearing, Settlement
from membership.short_codes import uploads
from membership.short_codes.importer import read_short_codes
from membership.short_codes.kinds import Algorithms
from portal import registry
from portal.accounts.models import User
from portal.casework import workflows
from portal.registry import MenuItem


def may_have_orders(user: User) -> bool:
    firm = firm_behind(user)
    return user.is_staff or (firm is not None and firm.memberships.exists())


kinds.register(Details, People, AccessCodes, CancelLists, Settlement, Clearing, Algorithms, Responders)
kinds.register(Connections, Accesses, CustomerSuspensions, Measures, CloseOuts)
for workflow in (
    admission.WORKFLOW,
    records.WORKFLOW,
    routes.WORKFLOW,
    reports.NOTICE,
    reports.BREAKDOWN,
    reports.UPDATE,
):
    workflows.register(workflow)
registry.work_queues += [work.firm_tasks, work.staff_tasks]
registry.jobs |= {"firm_names": update_names, "leavers": wind_up_leavers, uploads.JOB: uploads.import_waiting}
registry.importers["short-codes"] = read_short_codes
registry.demo_history.append(seed_members)
registry.demo_seeders.append(seed_cases)
registry.menu += [
    MenuItem("work", _("Apply for membership"), "apply", 20, lambda user: bool(markets_open_to(own_firm(user)))),
    MenuItem("work", _("Our firm"), "own_firm", 30),
    MenuItem("work", _("Our access"), "own_access", 30),
    MenuItem("work", _("Firms"), "firms", 30),
    MenuItem("work", _("Firms that we settle for"), "agent_clients", 32),
    MenuItem("work", _("Enter a paper filing"), "paper_filing", 34),
    MenuItem("work", _("Deletion requests"), "deletions", 36, may_have_orders),
    MenuItem("trading", _("Order defaults"), "order_defaults", 80),
    MenuItem("market", _("Members"), "members", 25),
    MenuItem("market", _("Service Providers"), "connectors", 26),
    MenuItem("venue", _("Messages to Consob"), "consob_messages", 40),
]
