from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from membership.codes.models import AccessCode, ResponderAuthorisation, new_access_code
from membership.firms.models import Firm
from membership.queries import member_markets
from membership.records.forms import RecordForm
from membership.records.kinds import BY_STAFF, Kind
from portal import clock
from portal.accounts.models import Organisation, User
from portal.rulebook.markets import Market

Purpose = AccessCode.Purpose


class AccessCodeForm(RecordForm[AccessCode]):
    market = forms.ChoiceField(label=_("Market"))
    purpose = forms.ChoiceField(
        label=_("Purpose"),
        choices=[(each.value, each.label) for each in (Purpose.GENERAL, Purpose.LIQUIDITY)],
        widget=forms.RadioSelect,
        help_text=_("Quotes need a code for liquidity provision. A sponsored customer's comes with its access."),
    )
    prevents_self_match = forms.BooleanField(
        label=_("Self-match prevention: cancel an incoming order where it would meet another of this code"),
        required=False,
    )

    class Meta:
        model = AccessCode
        fields = ["market", "purpose", "description", "prevents_self_match"]


class AccessCodes(Kind[AccessCode]):
    slug, model, form_class = "access-codes", AccessCode, AccessCodeForm
    title = _("Access codes")
    add_label = _("Ask for an access code")
    introduction = _("Staff approve each further code. A change to a code's options needs no approval.")
    columns, details = ("code", "market", "purpose", "prevents_self_match"), ("description",)
    fixed = ("code", "market", "purpose")
    ending_cancels_orders = True

    def applies(self, firm: Firm) -> bool:
        return bool(member_markets(firm))

    def rivals(self, record: AccessCode) -> Q:
        return Q(code=record.code)

    def prepare(self, record: AccessCode, actor: User) -> None:
        record.code = record.code or new_access_code(record.market)

    def ended(self, record: AccessCode, actor: User) -> None:
        others = (
            self.of(record.firm)
            .on(record.ends_on or clock.today())
            .filter(market=record.market, purpose=Purpose.GENERAL)
        )
        if record.purpose == Purpose.GENERAL and not others.exists():
            raise ValidationError(_("This is the firm's last trading code on the market. To leave the market, resign."))

    def confirmation(self, record: AccessCode) -> tuple[str, list[Organisation]] | None:
        return None if record.replaces else (BY_STAFF, [])


class ResponderForm(RecordForm[ResponderAuthorisation]):
    market = forms.ChoiceField(label=_("Market"))

    class Meta:
        model = ResponderAuthorisation
        fields = ["market"]

    def is_for(self, market: Market) -> bool:
        return _has_requests(market)


def _has_requests(market: Market) -> bool:
    return market.option("requests", on=clock.today()) is not None


class Responders(Kind[ResponderAuthorisation]):
    slug, model, form_class = "responder-authorisations", ResponderAuthorisation, ResponderForm
    title = _("Responding to requests for quote")
    add_label = _("Ask to respond")
    introduction = _("Once staff authorise it, the firm's traders see other members' requests and can respond.")
    columns = ("market",)
    can_change = False

    def applies(self, firm: Firm) -> bool:
        return any(map(_has_requests, member_markets(firm)))

    def prepare(self, record: ResponderAuthorisation, actor: User) -> None:
        if self.of(record.firm).standing(record.since).filter(market=record.market).exists():
            raise ValidationError({"market": _("The firm has already asked, or is authorised.")})

    def confirmation(self, record: ResponderAuthorisation) -> tuple[str, list[Organisation]]:
        return BY_STAFF, []
