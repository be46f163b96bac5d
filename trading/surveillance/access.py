"""Only the office that supervises trading has the means for it (AIM 6000)."""

from membership.queries import FIRM_MANAGERS
from portal.accounts.access import only
from portal.accounts.roles import FIRM_ROLES, Role

WATCHERS = (Role.SUPERVISION_STAFF,)
# Who answers the venue for a firm or an issuer.
RESPONDENTS = (*FIRM_MANAGERS, Role.ISSUER)

SURVEILLANCE = only(*WATCHERS)
BOTH_SIDES = only(*WATCHERS, *RESPONDENTS)
# Membership staff issue the invoices that carry the fee.
RATIO_READERS = only(*WATCHERS, Role.MEMBERSHIP_STAFF, *FIRM_ROLES)
