from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.audit.chain import seal_audit, verify_audit

registry.menu.append(registry.MenuItem("venue", _("Audit trail"), "audit", 80))
registry.jobs["seal_audit"] = seal_audit
registry.verifiers.append(verify_audit)
