from django.conf import settings
from django.core.management import call_command
from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.calculators import kinds as calculators
from portal.calculators.deadline import Deadline
from portal.language.plurals import mend_guessed_plurals
from portal.monitoring import figures
from portal.registry import MenuItem
from portal.web.actions import forget_old_submissions
from portal.web.health import database_answers, valkey_answers

registry.menu += [
    MenuItem("work", _("Home"), "home", 0),
    MenuItem("market", _("Rulebook"), "rulebook", 80),
    MenuItem("market", _("API"), "api_docs", 90),
    MenuItem("venue", _("Admin console"), "admin:index", 90),
]
if settings.DEMO:
    registry.menu.append(MenuItem("account", _("Demo mail"), "demo_mail", 90))
registry.health_checks |= {"database": database_answers, "valkey": valkey_answers}
registry.metrics += [figures.health, figures.outbox, figures.jobs, figures.mail]
registry.jobs["forget_old_submissions"] = forget_old_submissions
registry.jobs["forget_expired_sign_ins"] = lambda: call_command("clearsessions")
calculators.register(Deadline)
registry.menu.append(registry.MenuItem("market", _("Calculators"), "calculators", 45))

mend_guessed_plurals()
