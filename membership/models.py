"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from membership.admission.models import Application, Filing, SectionAnswer, Verdict
from membership.codes.models import AccessCode, ResponderAuthorisation, TraderProfile
from membership.connections.models import Connection, Connector
from membership.customers.models import Customer, CustomerSuspension, DirectAccess
from membership.deletions.models import CancelListEntry, DeletionRequest
from membership.firms.models import Firm, Membership
from membership.measures.models import CloseOut, ConsobMessage, Measure
from membership.people.models import FirmDetails, Person
from membership.reports.models import Report
from membership.routes.models import ClearingArrangement, SettlementArrangement
from membership.short_codes.models import Algorithm, ShortCode, ShortCodeImport

__all__ = [
    "AccessCode",
    "Algorithm",
    "Application",
    "CancelListEntry",
    "ClearingArrangement",
    "CloseOut",
    "Connection",
    "Connector",
    "ConsobMessage",
    "Customer",
    "CustomerSuspension",
    "DeletionRequest",
    "DirectAccess",
    "Filing",
    "Firm",
    "FirmDetails",
    "Measure",
    "Membership",
    "Person",
    "Report",
    "ResponderAuthorisation",
    "SectionAnswer",
    "SettlementArrangement",
    "ShortCode",
    "ShortCodeImport",
    "TraderProfile",
    "Verdict",
]
