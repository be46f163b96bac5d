"""Whether two accounts have one owner, or are at one group. Long codes are compared here, and never leave."""

from datetime import date
from functools import cache

from membership.models import Customer, Firm, ShortCode
from membership.people.kinds import group_of
from membership.short_codes.importer import FLAGS
from trading.surveillance.detectors.findings import CLIENT, CUSTOMER, OWN, Account


class Owners:
    """Lives for one batch of the journal, which bounds what it holds."""

    def __init__(self) -> None:
        self._group = cache(lambda firm, day: group_of(Firm.objects.get(pk=firm), day))
        self._names = cache(self._read_names)

    def _read_names(self, account: Account, day: date) -> set[str]:
        if account.kind == OWN:
            return self._group(account.firm, day)
        if account.kind == CLIENT:
            codes = ShortCode.objects.filter(firm=account.firm, short_code=account.code)
            # A flag such as that of aggregated orders stands for many clients.
            return set(codes.values_list("long_code", flat=True)) - set(FLAGS)
        if account.kind == CUSTOMER:
            return set(Customer.objects.filter(pk=account.code).values_list("lei", flat=True))
        return set()

    def are_one(self, one: Account, other: Account, day: date) -> bool:
        return not self._names(one, day).isdisjoint(self._names(other, day))

    def share_group(self, one: Account, other: Account, day: date) -> bool:
        return not self._group(one.firm, day).isdisjoint(self._group(other.firm, day))
