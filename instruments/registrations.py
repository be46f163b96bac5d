from django.utils.translation import gettext_lazy as _

from instruments import work
from instruments.demo.seed import seed_instruments
from instruments.exits import workflow as proceedings
from instruments.exits.calculators import DelistingDate
from instruments.exits.scheduled import delist_due
from instruments.issuers.queries import instruments_in_care_of
from instruments.life import group_notice, schedule
from instruments.life.reviews import review_instruments
from instruments.listing import carrying_out, consents
from instruments.listing import workflow as listing
from instruments.listing.applying import markets_open_to
from instruments.listing.clocks import lapse_due
from instruments.lists.importer import read_instruments
from instruments.offers.actions import end_takeovers
from instruments.providers import appointing, ceasing, due
from portal import registry
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.calculators import kinds as calculators
from portal.casework import workflows
from portal.registry import MenuItem


def may_apply(user: User) -> bool:
    return bool(markets_open_to(user))


def has_instruments(user: User) -> bool:
    return user.is_staff or user.has_role(Role.ISSUER) or instruments_in_care_of(user).exists()


for workflow in (listing.WORKFLOW, consents.WORKFLOW, proceedings.WORKFLOW, appointing.WORKFLOW, ceasing.WORKFLOW):
    workflows.register(workflow)
calculators.register(DelistingDate)
registry.importers["instruments"] = read_instruments
registry.work_queues += [work.issuer_tasks, work.staff_tasks, group_notice.revision_tasks]
registry.jobs |= {
    carrying_out.JOB: carrying_out.carry_out_listings,
    schedule.JOB: schedule.apply_due_events,
    due.JOB: due.follow_due_dates,
    "lapsed_applications": lapse_due,
    "delistings": delist_due,
    "instrument_reviews": review_instruments,
    "takeovers": end_takeovers,
}
registry.demo_seeders.append(seed_instruments)
registry.menu += [
    MenuItem("work", _("Register an issuer"), "issuer_register", 22),
    MenuItem("work", _("Our issuer"), "own_issuer", 30),
    MenuItem("work", _("Apply to list instruments"), "listing_start", 40, may_apply),
    MenuItem("work", _("Our instruments"), "own_instruments", 42, has_instruments),
    MenuItem("work", _("Issuers"), "issuers", 44),
    MenuItem("work", _("Filings"), "filings", 46, has_instruments),
    MenuItem("market", _("Instruments"), "instruments", 20),
    MenuItem("market", _("Calendar"), "calendar", 21),
    MenuItem("market", _("Specialists and market makers"), "providers", 24),
    MenuItem("venue", _("Upload instruments"), "listing_upload", 20),
    MenuItem("venue", _("Admission checklists"), "checklists", 22),
]
