from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.actions import LISTERS, SUSPENDERS
from instruments.demo import seed_instruments
from instruments.importer import read_instruments
from instruments.listing.workflow import WORKFLOW
from instruments.models import Instrument
from portal import registry
from portal.accounts.models import User
from portal.casework import workflows
from portal.registry import MenuItem, Task


def instrument_tasks(user: User) -> Iterator[Task]:
    if user.has_role(*LISTERS) and not Instrument.objects.exists():
        yield Task(_("Admit the first instruments"), _("Upload a list to start."), reverse("listing_upload"))
    if user.has_role(*SUSPENDERS) and (count := Instrument.objects.filter(status="suspended").count()):
        title = _("Suspended instruments: %(count)d") % {"count": count}
        yield Task(title, _("Resume trading once the cause has passed."), f"{reverse('instruments')}?status=suspended")


workflows.register(WORKFLOW)
registry.importers["instruments"] = read_instruments
registry.work_queues.append(instrument_tasks)
registry.demo_seeders.append(seed_instruments)
registry.menu += [
    MenuItem("market", _("Instruments"), "instruments", 20),
    MenuItem("venue", _("Upload instruments"), "listing_upload", 20),
]
