from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.billing import charges
from portal.calculators import kinds
from portal.casework import workflows
from portal.registry import MenuItem
from settlement import calculators, work
from settlement.balances.instructing import EXCHANGE_JOB
from settlement.balances.verification import verify_balances
from settlement.cover.actions import follow_failing_sellers
from settlement.cover.queries import sale_warning
from settlement.days.closing import close_ended_days
from settlement.days.restating import follow_amendments, follow_coupons
from settlement.demo import past, present
from settlement.fails import protection
from settlement.fails.following import follow_fails
from settlement.fees import invoicing
from settlement.fees.charging import Charges
from settlement.messages.exchange import exchange_messages
from settlement.parameters import check_market
from settlement.procedures.workflow import WORKFLOWS
from settlement.reconciling.importer import read_contracts
from trading.screen.warnings import sale_warnings

for workflow in (*WORKFLOWS, protection.WORKFLOW):
    workflows.register(workflow)
charges.provide(Charges())
sale_warnings.provide(sale_warning)
kinds.register(calculators.SettlementDate, calculators.FailTimetable, calculators.AccruedInterest)
registry.jobs |= {
    "close_days": close_ended_days,
    "amendments": follow_amendments,
    "coupons": follow_coupons,
    "fails": follow_fails,
    "failing_sellers": follow_failing_sellers,
    EXCHANGE_JOB: exchange_messages,
    invoicing.JOB: invoicing.issue_invoices,
}
registry.importers["contracts"] = read_contracts
registry.verifiers.append(verify_balances)
registry.rulebook_checks.append(check_market)
registry.work_queues += [work.back_office_tasks, work.cover_tasks, work.supervision_tasks, work.billing_tasks]
registry.demo_history.append(past.seed_past_days)
registry.demo_actors.append(present.Simulation().take_turn)
registry.menu += [
    MenuItem("settlement", _("Due and settled"), "settlement", 10),
    MenuItem("settlement", _("Fails"), "fails", 20),
    MenuItem("settlement", _("Cover for sales"), "cover", 25),
    MenuItem("settlement", _("Balances"), "balances", 30),
    MenuItem("settlement", _("Contracts to settle"), "contracts", 40),
    MenuItem("settlement", _("Daily statements"), "statements", 50),
    MenuItem("settlement", _("Depository messages"), "depository_messages", 60),
    MenuItem("settlement", _("Invoices"), "invoices", 70),
    MenuItem("market", _("Price list"), "price_list", 80),
]
