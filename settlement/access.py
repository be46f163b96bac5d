from portal.accounts.access import only
from portal.accounts.roles import Role

STAFF = (Role.SUPERVISION_STAFF,)
# Who acts for a firm, and who reads what it settles.
ACTORS = (Role.BACK_OFFICE,)
READERS = (*ACTORS, Role.COMPLIANCE_OFFICER)

BACK_OFFICE = only(*ACTORS)
SUPERVISION = only(*STAFF)
FIRMS_AND_STAFF = only(*READERS, *STAFF)
WITH_AGENTS = only(*READERS, *STAFF, Role.SETTLEMENT_AGENT)
