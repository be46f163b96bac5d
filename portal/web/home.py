from datetime import date
from typing import Any

from django.views.generic import TemplateView

from portal import clock, registry
from portal.accounts.access import PUBLIC
from portal.accounts.models import User
from portal.notices.models import Notice


class HomeView(TemplateView):
    """What needs this person today, the nearest deadline first."""

    access = PUBLIC
    template_name = "home.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = {"notices": Notice.objects.defer("body", "annex")[:5], "today": clock.today()}
        user = self.request.user
        if not isinstance(user, User):
            return context
        tasks = [task for queue in registry.work_queues for task in queue(user)]
        return context | {
            "tasks": sorted(tasks, key=lambda task: task.deadline or date.max),
            "notifications": user.notifications.filter(read_at=None)[:5],
        }
