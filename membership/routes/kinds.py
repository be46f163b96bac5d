from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.fields import BicField, LeiField
from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, SUPERVISORS, article_of, markets_of, member_markets
from membership.records.forms import RecordForm
from membership.records.kinds import Kind
from membership.routes.models import ClearingArrangement, SettlementArrangement
from membership.routes.queries import settlement_segments
from portal import clock
from portal.accounts.actions import invite_to
from portal.accounts.models import Invitation, Organisation, User
from portal.accounts.roles import Role
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import drop_fields, set_choices, show_only_when, statement
from portal.web.vocabulary import choices

# The workflow in which a settlement agent countersigns.
BY_AGENT = "declaration"
INDIRECT = SettlementArrangement.Route.INDIRECT


def _tell_staff(record: SettlementArrangement | ClearingArrangement, slug: str) -> None:
    """A firm that can no longer settle or clear must say so at once, and is then suspended (AIM 1017)."""
    if member_markets(record.firm) and record.until:
        text = phrase("%(firm)s ends an arrangement on %(day)s. %(what)s.")
        facts = {"firm": record.firm, "day": record.until, "what": record}
        notify(User.objects.with_role(SUPERVISORS), text % facts, reverse("records", args=[record.firm_id, slug]))


class SettlementForm(RecordForm[SettlementArrangement]):
    market = forms.ChoiceField(label=_("Market"), required=False)
    segment = forms.ChoiceField(label=_("Segment"), required=False)
    route = forms.ChoiceField(
        label=_("How does the firm settle?"), choices=SettlementArrangement.Route, widget=forms.RadioSelect
    )
    agent_name = forms.CharField(label=_("Legal name of the settlement agent"), max_length=200, required=False)
    agent_email = forms.EmailField(
        label=_("Email address of whoever signs for the agent"),
        max_length=254,
        required=False,
        help_text=_("They countersign the declaration here, with their own sign-in."),
    )
    bic = BicField(
        label=_("BIC"), help_text=_("Of whoever takes part in the settlement system: the firm or its agent.")
    )
    is_attested = statement(_("That participant takes part in the daily trade-checking service for the firm."))
    may_be_suspended = statement(
        _("The venue may suspend the firm at the agent's request, without checking it."), required=False
    )
    show_only_when("route", [INDIRECT], agent_name, agent_email, may_be_suspended)
    every_market, optional = _("Every market of the firm"), ("segment",)

    class Meta:
        model = SettlementArrangement
        fields = ["market", "segment", "route", "agent_name", "agent_email", "bic", "account"]

    def offer(self) -> None:
        apart = {each.code: settlement_segments(each, clock.today()) for each in markets_of(self.firm)}
        if segments := [segment for each in apart.values() for segment in each]:
            set_choices(self, "segment", [("", _("The whole market")), *choices(segments)])
            show_only_when("market", [code for code in apart if apart[code]], self.fields["segment"])
        else:
            drop_fields(self, "segment")


class Settlement(Kind[SettlementArrangement]):
    slug, model, form_class = "settlement", SettlementArrangement, SettlementForm
    sections = ("settlement",)
    title = _("Settlement")
    add_label = _("Say how the firm settles")
    introduction = _(
        "One for a market or a segment comes before one for every market. An agent's counts once it is countersigned."
    )
    columns, details = ("market", "segment", "route", "agent_name"), ("agent_email", "bic", "account")
    fixed = ("market", "segment")
    ending_cancels_orders = True

    def rivals(self, record: SettlementArrangement) -> Q:
        return Q(market=record.market, segment=record.segment)

    def prepare(self, record: SettlementArrangement, actor: User) -> None:
        if record.segment and not (
            record.market and record.segment in settlement_segments(get_market(record.market), clock.today())
        ):
            raise ValidationError({"segment": _("This is not one of that market's segments.")})
        if record.route == INDIRECT:
            record.agent = _agent_for(record, actor)

    def confirmation(self, record: SettlementArrangement) -> tuple[str, list[Organisation]] | None:
        return (BY_AGENT, [record.agent]) if record.agent else None

    def ended(self, record: SettlementArrangement, actor: User) -> None:
        _tell_staff(record, self.slug)


def _agent_for(record: SettlementArrangement, actor: User) -> Organisation:
    """Found by the signer's verified address and never by name, so that nobody can take another agent's post."""
    email = record.agent_email.lower()
    signer = User.objects.filter(email=email).first()
    if (
        signer
        and signer.organisation
        and signer.has_role(Role.SETTLEMENT_AGENT)
        and signer.organisation_id != record.firm_id
    ):
        return signer.organisation
    other_firm = (
        Firm.objects.exclude(pk=record.firm_id).filter(pk=signer.organisation_id or 0).first() if signer else None
    )
    if other_firm:
        text = phrase("%(firm)s names yours as its settlement agent. Someone with that role countersigns, under Cases.")
        notify(User.objects.with_role(FIRM_MANAGERS, [other_firm]), text % {"firm": record.firm}, reverse("cases"))
        return other_firm
    if signer and not signer.is_unattached:
        reason = _("The agent countersigns with its own sign-in. Give the address of one of its people.")
        raise RuleViolation(article_of(record.firm, "indirect_settlement"), str(reason))
    earlier = Invitation.objects.filter(email=email, roles=[Role.SETTLEMENT_AGENT], organisation__firm=None).first()
    agent = (
        earlier.organisation
        if earlier and earlier.organisation
        else Organisation.objects.create(name=record.agent_name)
    )
    invite_to(agent, email=email, roles=[Role.SETTLEMENT_AGENT], actor=actor)
    return agent


class ClearingForm(RecordForm[ClearingArrangement]):
    market = forms.ChoiceField(label=_("Market"), required=False)
    route = forms.ChoiceField(
        label=_("How does the firm clear?"), choices=ClearingArrangement.Route, widget=forms.RadioSelect
    )
    clearing_member = forms.CharField(
        label=_("Legal name of the general clearing member"), max_length=200, required=False
    )
    clearing_member_lei = LeiField(label=_("Its LEI"), required=False)
    is_agreed = statement(
        _("They have agreed that it stands between the firm and the central counterparty in each contract."),
        required=False,
    )
    show_only_when("route", [ClearingArrangement.Route.GENERAL], clearing_member, clearing_member_lei, is_agreed)
    every_market = _("Every market of the firm")

    class Meta:
        model = ClearingArrangement
        fields = ["market", "route", "clearing_member", "clearing_member_lei"]

    def is_for(self, market: Market) -> bool:
        return _is_cleared(market)


def _is_cleared(market: Market) -> bool:
    return bool(market.option("clearing", on=clock.today()))


class Clearing(Kind[ClearingArrangement]):
    slug, model, form_class = "clearing", ClearingArrangement, ClearingForm
    sections = ("clearing",)
    title = _("Clearing")
    add_label = _("Say how the firm clears")
    introduction = _("Without this, the firm cannot trade an instrument that the central counterparty guarantees.")
    columns, details, fixed = ("market", "route", "clearing_member"), ("clearing_member_lei",), ("market",)
    ending_cancels_orders = True

    def applies(self, firm: Firm) -> bool:
        return any(map(_is_cleared, markets_of(firm)))

    def rivals(self, record: ClearingArrangement) -> Q:
        return Q(market=record.market)

    def ended(self, record: ClearingArrangement, actor: User) -> None:
        _tell_staff(record, self.slug)
