"""What one cell of a list may hold. Each function raises ValueError with the cause, in words for the file's sender."""

import re
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import isin as isins

from membership.fields import LeiField
from portal.files.tabular import fold
from portal.templatetags.figures import trim
from portal.web.forms import UrlField

SYMBOL = re.compile(r"[A-Z0-9][A-Z0-9._-]{0,19}")
CFI = re.compile(r"[A-Z]{6}")
LONGEST_TEXT = 200
HIGHEST_PRICE = 10**9
LARGEST_QUANTITY = 10**12
ANSWERS = dict.fromkeys(("yes", "y", "si", "s", "true", "vero", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "falso", "0"), False
)
_lei, _url = LeiField(), UrlField(max_length=300)


def isin(text: str) -> str:
    code: str = isins.compact(text)
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", code):
        raise ValueError(_("An ISIN has 12 letters and digits, and this is “%(text)s”.") % {"text": text})
    if not isins.is_valid(code):
        raise ValueError(_("%(code)s has a wrong check digit or country.") % {"code": code})
    return code


def words(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise ValueError(_("It has more than %(most)d characters.") % {"most": LONGEST_TEXT})
    return text


def symbol(text: str) -> str:
    if not SYMBOL.fullmatch(text.upper()):
        raise ValueError(_("A symbol has up to 20 letters and digits, and this is “%(text)s”.") % {"text": text})
    return text.upper()


def cfi(text: str) -> str:
    if not CFI.fullmatch(text.upper()):
        raise ValueError(_("A CFI code has six letters, and this is “%(text)s”.") % {"text": text})
    return text.upper()


def lei(text: str) -> str:
    try:
        return _lei.to_python(text)
    except ValidationError as error:
        raise ValueError(error.messages[0]) from error


def url(text: str) -> str:
    try:
        return str(_url.clean(text))
    except ValidationError as error:
        raise ValueError(_("%(text)s is not the address of a web page.") % {"text": text[:80]}) from error


def yes_or_no(text: str) -> bool:
    if fold(text) not in ANSWERS:
        raise ValueError(_("%(text)s is neither yes nor no.") % {"text": text})
    return ANSWERS[fold(text)]


def price(number: Decimal) -> Decimal:
    if not 0 < number < HIGHEST_PRICE or number != round(number, 6):
        problem = _("%(number)s is not a price above zero and below a billion, with six decimals at most.")
        raise ValueError(problem % {"number": number})
    return trim(number)


def quantity(number: Decimal) -> int:
    if not 0 < number <= LARGEST_QUANTITY or number % 1:
        raise ValueError(_("%(number)s is not a whole number from 1 to a trillion.") % {"number": number})
    return int(number)


def percent(number: Decimal) -> Decimal:
    if not 0 < number <= 100 or number != round(number, 2):
        raise ValueError(_("%(number)s is not a percentage up to 100, with two decimals at most.") % {"number": number})
    return number


def coming(day: date, today: date) -> date:
    if day <= today:
        raise ValueError(_("%(day)s is not in the future.") % {"day": day})
    return day


def known_day(day: date | None) -> date | None:
    if day and not 1900 <= day.year < 2200:
        raise ValueError(_("%(day)s is too far from today.") % {"day": day})
    return day


def coupon_rate(number: Decimal) -> Decimal | None:
    if not 0 <= number <= 100 or number != round(number, 6):
        raise ValueError(_("%(number)s is not a percentage up to 100, with six decimals at most.") % {"number": number})
    return trim(number) if number else None


def one_of(allowed: Collection[int], number: Decimal) -> int:
    if number not in allowed:
        facts = {"text": number, "allowed": ", ".join(map(str, allowed))}
        raise ValueError(_("%(text)s is not one of: %(allowed)s.") % facts)
    return int(number)
