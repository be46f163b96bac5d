from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from membership.codes.models import AccessCode, new_access_code
from membership.customers.models import SPONSORED, Customer, CustomerSuspension, DirectAccess
from membership.deletions.models import CancelListEntry
from membership.fields import LeiField, PhoneField
from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, SUPERVISORS
from membership.records.actions import begin, finish
from membership.records.forms import RecordForm
from membership.records.kinds import BY_STAFF, Kind
from portal import clock
from portal.accounts.models import Organisation, User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.language.phrases import compose, phrase
from portal.notifications.actions import notify
from portal.rulebook.markets import get_market
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import DateField, PriceField, QuantityField, TextField, set_queryset, show_only_when, statement
from portal.web.vocabulary import term

LIMITS = ("most_qty", "most_value", "most_distance", "most_per_second")
# Whoever watches a customer's orders can stop them.
WATCHERS = (*FIRM_MANAGERS, *TRADING_ROLES)


class DirectAccessForm(RecordForm[DirectAccess]):
    market = forms.ChoiceField(label=_("Market"))
    kind = forms.ChoiceField(
        label=_("Kind of access"),
        choices=list(DirectAccess._meta.get_field("kind").choices or []),
        widget=forms.RadioSelect,
    )
    customer_lei = LeiField(label=_("Customer's LEI"))
    is_professional = forms.BooleanField(label=_("The customer is a professional investor"), required=False)
    is_suitable = statement(
        _("We have checked its suitability under Regulation 2017/589, and it meets the requirements for taking part.")
    )
    conformance_on = DateField(label=_("Day on which its connection passed the conformance test"), required=False)
    can_be_stopped = statement(
        _("Turn on the functions with which we watch its orders, suspend it, and cancel them all."), required=False
    )
    contact_phone = PhoneField(label=_("Contact's phone"))
    it_phone = PhoneField(label=_("That IT contact's phone"), required=False)
    most_qty = QuantityField(label=_("Largest quantity of an order"), min_value=1)
    most_value = QuantityField(label=_("Largest value of an order, in euro"), min_value=1, max_value=10**12)
    most_distance = PriceField(
        label=_("Furthest price, in percent from the last"), decimal_places=2, min_value=Decimal("0.01"), max_value=999
    )
    most_per_second = QuantityField(label=_("Most orders a second"), min_value=1, max_value=10_000)
    show_only_when("kind", [SPONSORED], conformance_on, can_be_stopped)
    field_order = [
        "market",
        "kind",
        "customer_name",
        "customer_lei",
        "is_professional",
        "is_suitable",
        "conformance_on",
        "can_be_stopped",
    ]

    class Meta:
        model = DirectAccess
        fields = [
            *("market", "kind", "customer_name", "customer_lei", "is_professional", "is_suitable", "conformance_on"),
            *("contact_name", "contact_email", "contact_phone", "it_name", "it_phone", *LIMITS),
        ]

    def starting_values(self, previous: DirectAccess) -> dict[str, Any]:
        return super().starting_values(previous) | {"can_be_stopped": True}


class Accesses(Kind[DirectAccess]):
    slug, model, form_class = "direct-access", DirectAccess, DirectAccessForm
    sections = ("sponsored_access",)
    title = _("Direct-access customers")
    add_label = _("Give a customer access")
    introduction = _(
        "Staff approve a sponsored customer, once its new access code has a cancel list. "
        "Only the firm sets a customer's limits, and a change needs no approval."
    )
    columns = ("customer_name", "market", "kind", "access_code", "is_professional")
    details = (
        *(
            "customer",
            "customer_lei",
            "is_suitable",
            "conformance_on",
            "contact_name",
            "contact_email",
            "contact_phone",
        ),
        *("it_name", "it_phone", *LIMITS),
    )
    fixed = ("customer", "customer_name", "customer_lei", "market", "kind", "access_code")
    ending_cancels_orders = True

    def rivals(self, record: DirectAccess) -> Q:
        return Q(customer=record.customer, market=record.market)

    def link(self, record: DirectAccess) -> str:
        return record.customer.get_absolute_url()

    def prepare(self, record: DirectAccess, actor: User) -> None:
        offered = get_market(record.market).parameter("direct_access", on=clock.today())
        if record.kind not in offered.value:
            facts = {"market": record.get_market_display(), "kinds": ", ".join(map(term, offered.value))}
            raise RuleViolation(offered.rule, _("%(market)s has only: %(kinds)s.") % facts)
        if record.conformance_on and record.conformance_on > clock.today():
            raise ValidationError({"conformance_on": _("The test must have been passed already.")})
        if record.replaces:
            return
        name = {"name": record.customer_name}
        record.customer = Customer.objects.get_or_create(sponsor=record.firm, lei=record.customer_lei, defaults=name)[0]
        record.customer_name = record.customer.name
        if self.of(record.firm).standing(record.since).filter(self.rivals(record)).exists():
            raise ValidationError(_("This customer already has access to that market. Change or end that one."))
        record.access_code = new_access_code(record.market) if record.kind == SPONSORED else ""

    def confirmation(self, record: DirectAccess) -> tuple[str, list[Organisation]] | None:
        return (BY_STAFF, []) if record.kind == SPONSORED and not record.replaces else None

    def check_confirmation(self, record: DirectAccess) -> None:
        listed = CancelListEntry.objects.confirmed_from(clock.today()).filter(
            firm=record.firm, access_code=record.access_code
        )
        if record.case and not listed.exists():
            reason = _("Nobody is yet on the cancel list of the customer's access code, %(code)s.")
            raise RuleViolation(
                get_market(record.market).articles["sponsored_customers"], reason % {"code": record.access_code}
            )

    def began(self, record: DirectAccess, actor: User) -> None:
        if record.access_code and not record.replaces:
            terms = {
                "market": record.market,
                "purpose": AccessCode.Purpose.SPONSORED,
                "description": record.customer_name,
            }
            begin(AccessCode(firm=record.firm, code=record.access_code, since=record.since, **terms), actor=actor)

    def ended(self, record: DirectAccess, actor: User) -> None:
        until = record.until or clock.today()
        if not self.of(record.firm).confirmed_from(until).filter(self.rivals(record)).exists():
            for code in AccessCode.objects.confirmed_from(until).filter(firm=record.firm, code=record.access_code):
                finish(code, until=until, reason=record.end_reason, actor=actor)


class CustomerSuspensionForm(RecordForm[CustomerSuspension]):
    customer = forms.ModelChoiceField[Customer](None, label=_("Customer"))
    reason = TextField(label=_("Reason"), help_text=_("The venue's staff are told this."))

    class Meta:
        model = CustomerSuspension
        fields = ["customer", "reason"]

    def offer(self) -> None:
        set_queryset(self, "customer", self.firm.customers.all())


class CustomerSuspensions(Kind[CustomerSuspension]):
    slug, model, form_class = "customer-suspensions", CustomerSuspension, CustomerSuspensionForm
    title = _("Suspended customers")
    add_label = _("Suspend a customer")
    introduction = _(
        "Its orders on every market are cancelled, and new ones are refused until the suspension is ended."
    )
    columns = ("customer", "reason")
    writers = (*WATCHERS, Role.MEMBERSHIP_STAFF)
    can_change = False

    def applies(self, firm: Firm) -> bool:
        return firm.customers.exists()

    def prepare(self, record: CustomerSuspension, actor: User) -> None:
        if self.of(record.firm).on(record.since).filter(customer=record.customer).exists():
            raise ValidationError(_("The customer is already suspended. Nothing was changed."))

    def began(self, record: CustomerSuspension, actor: User) -> None:
        """The venue must be told (AIM Sec.145.2)."""
        facts = {"firm": record.firm, "customer": record.customer, "reason": record.reason}
        text = phrase("%(firm)s has suspended the access of %(customer)s")
        notify(
            User.objects.with_role(SUPERVISORS),
            compose("{}: {}", text % facts, record.reason),
            record.customer.get_absolute_url(),
        )
        notify(User.objects.with_role([Role.CUSTOMER], [record.customer]), compose("{}.", text % facts), "/")
