"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from instruments.exits.models import Proceeding
from instruments.issuers.models import Guarantor, Issuer
from instruments.life.models import Event, Filing
from instruments.listing.models import Checklist, Consent, Listing, ListingRow
from instruments.offers.models import Offer
from instruments.providers.models import Appointment, ProviderRequest
from instruments.terms.models import Instrument

__all__ = [
    "Appointment",
    "Checklist",
    "Consent",
    "Event",
    "Filing",
    "Guarantor",
    "Instrument",
    "Issuer",
    "Listing",
    "ListingRow",
    "Offer",
    "Proceeding",
    "ProviderRequest",
]
