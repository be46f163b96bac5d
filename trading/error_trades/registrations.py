from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.calculators import kinds
from portal.casework import workflows
from trading.error_trades import answers, workflow
from trading.error_trades.calculators import ErrorFee, ErrorThresholds
from trading.error_trades.demo import seed_error

workflows.register(workflow.WORKFLOW)
workflows.register(answers.WORKFLOW)
kinds.register(ErrorThresholds, ErrorFee)
registry.jobs["lapse_error_requests"] = workflow.lapse_requests
registry.demo_seeders.append(seed_error)
registry.menu.append(registry.MenuItem("supervision", _("Error trades"), "errors", 10))
