from collections.abc import Iterator

from django.contrib.auth.signals import user_logged_in
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.accounts.models import User
from portal.accounts.queries import invitations_for
from portal.accounts.roles import STAFF_ROLES, Role
from portal.language.choosing import keep_visitors_choice
from portal.registry import MenuItem, Task


def people_tasks(user: User) -> Iterator[Task]:
    if user.is_unattached:
        for invitation in invitations_for(user).select_related("organisation"):
            title = _("Accept your invitation to join %(host)s") % {"host": invitation.host}
            yield Task(title, invitation.role_names, reverse("invitation_accept", args=[invitation.pk]))
    elif user.has_role(Role.ADMINISTRATOR):
        empty = [str(role.label) for role in STAFF_ROLES if not User.objects.with_role([role]).exists()]
        if empty:
            detail = _("Nobody holds these roles yet: %(roles)s.") % {"roles": ", ".join(empty)}
            yield Task(_("Invite the venue's staff"), detail, reverse("people"))


registry.work_queues.append(people_tasks)
registry.menu += [
    MenuItem("account", _("People"), "people", 10),
    MenuItem("account", _("API tokens"), "tokens", 20),
    MenuItem("account", _("One-time codes"), "mfa_index", 30, when=lambda user: True),
    MenuItem("account", _("Password"), "account_change_password", 40, when=lambda user: True),
]

user_logged_in.connect(keep_visitors_choice)
