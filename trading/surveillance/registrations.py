import re
from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.accounts.models import User
from portal.casework import workflows
from portal.casework.discretion import secret_matters
from portal.registry import MenuItem, Task
from portal.rulebook.calendars import local_date
from trading.demo import past
from trading.surveillance import demo
from trading.surveillance.access import WATCHERS
from trading.surveillance.detectors.announcements import JOB
from trading.surveillance.detectors.job import run_detectors
from trading.surveillance.inquiries import workflow as inquiries
from trading.surveillance.models import AbuseReport, Alert
from trading.surveillance.requests import workflow as requests


def surveillance_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*WATCHERS):
        return
    for report in AbuseReport.objects.filter(status=AbuseReport.Progress.PREPARED).select_related("inquiry__case"):
        inquiry, title = report.inquiry, _("Send %(report)s to Consob") % {"report": report}
        due, rule = local_date(report.prepared_at), inquiry.rules.articles["abuse_report"]
        yield Task(title, report.get_suspicion_display(), inquiry.get_absolute_url(), due, rule)
    waiting = (
        (_("Look at new alerts"), Alert.objects.filter(status=Alert.Status.NEW), "status=new"),
        (_("Deal with your alerts"), Alert.objects.filter(status="assigned", owner=user), "status=assigned&owner=me"),
    )
    for label, alerts, query in waiting:
        if count := alerts.count():
            yield Task(label, _("Waiting: %(count)d.") % {"count": count}, f"{reverse('alerts')}?{query}")


workflows.register(inquiries.WORKFLOW)
workflows.register(requests.WORKFLOW)
registry.jobs[JOB] = run_detectors
registry.work_queues.append(surveillance_tasks)
past.scripts.append(demo.plant_day)
registry.demo_seeders.append(demo.seed_surveillance)
registry.menu += [
    MenuItem("supervision", _("Alerts"), "alerts", 20),
    MenuItem("supervision", _("Inquiries"), "inquiries", 22),
    MenuItem("supervision", _("Requests and inspections"), "verifications", 24),
    MenuItem("supervision", _("Order-to-trade ratios"), "order_ratios", 26),
]
secret_matters.append(re.compile(r"\b(ALR|INQ)-\d|/surveillance/", re.IGNORECASE))
