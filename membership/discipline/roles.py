"""Who does what in disciplinary cases."""

from membership.queries import FIRM_MANAGERS
from portal.accounts.roles import Role

INVESTIGATORS = (Role.SUPERVISION_STAFF,)
APPROVERS = (Role.APPROVER,)
STAFF = (*INVESTIGATORS, *APPROVERS)
# Who speaks for a member or an issuer.
PARTIES = (*FIRM_MANAGERS, Role.ISSUER)
BOARD = (Role.APPEALS_BOARD,)
# Who records the directors' appointments to the Board.
SECRETARIES = (Role.ADMINISTRATOR,)
