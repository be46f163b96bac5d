from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.admission.actions import STANDING, may_apply
from membership.admission.workflow import WORKFLOW
from membership.demo import seed_members
from membership.models import Application, Membership
from membership.queries import own_memberships
from membership.trading_options.actions import AUTHORISERS
from portal import registry
from portal.accounts.models import User
from portal.accounts.queries import invitations_for
from portal.accounts.roles import TRADING_ROLES, Role
from portal.casework import workflows
from portal.registry import MenuItem, Task
from portal.rulebook.markets import all_markets


def _standing_requests(user: User) -> int:
    return Application.objects.filter(STANDING, firm=user.organisation_id or 0).count()


def membership_tasks(user: User) -> Iterator[Task]:
    if may_apply(user) and not _standing_requests(user) and not invitations_for(user).exists():
        detail = _("File a Request for Services. To join a firm that is already here, ask it to invite you.")
        yield Task(_("Apply for membership"), detail, reverse("apply"))
    memberships = list(own_memberships(user))
    for membership in memberships:
        if membership.suspended_under:
            title = _("Your firm is suspended from %(market)s") % {"market": membership.rules.name}
            effect = _("Its orders are refused under %(rule)s.") % {"rule": membership.suspended_under}
            yield Task(title, effect, reverse("own_firm"))
    traders = User.objects.with_role(TRADING_ROLES, [user.organisation_id])
    if memberships and user.has_role(Role.APPLICANT) and not traders.exists():
        detail = _("Your firm is admitted. Invite a colleague as a trader, or take that role yourself.")
        yield Task(_("Name a trader"), detail, reverse("people"))


def responder_tasks(user: User) -> Iterator[Task]:
    if user.has_role(*AUTHORISERS):
        for asked in Membership.objects.filter(responder=Membership.Responder.ASKED).select_related("firm"):
            detail = _("It asks to respond to requests for quote on %(market)s.") % {"market": asked.rules.name}
            yield Task(asked.firm.name, detail, reverse("member_responder", args=[asked.pk]))


workflows.register(WORKFLOW)
registry.work_queues += [membership_tasks, responder_tasks]
registry.demo_seeders.append(seed_members)
registry.menu += [
    MenuItem(
        "work", _("Apply for membership"), "apply", 20, lambda user: _standing_requests(user) < len(all_markets())
    ),
    MenuItem("work", _("Our firm"), "own_firm", 30),
    MenuItem("trading", _("Order defaults"), "order_defaults", 80),
    MenuItem("market", _("Members"), "members", 25),
]
