from django import forms
from django.core.exceptions import ValidationError
from django.db.models import F
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.codes.models import AccessCode
from membership.codes.queries import codes_in_force
from membership.events import member_orders
from membership.fields import IsinField
from membership.firms.models import Firm
from membership.measures.announcements import announce_suspensions, suspended_periods
from membership.measures.models import PRECAUTIONS, SANCTION, CloseOut, Measure
from membership.queries import FIRM_MANAGERS, SUPERVISORS, member_markets, people_to_tell
from membership.records.actions import finish
from membership.records.forms import RecordForm
from membership.records.kinds import Kind
from membership.records.models import R, RecordQuerySet
from portal import clock
from portal.accounts.models import User
from portal.language.phrases import Wording, compose, phrase
from portal.notifications.actions import notify
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import QuantityField, TextField, set_choices, show_only_when
from portal.web.vocabulary import choices

SUSPENSION, REQUIREMENT, RESTRICTION, LIMIT = Measure.Kind.values
LIMITS = ("most_qty", "most_value", "most_per_second")


def suspensions_of(firm: Firm, market: str) -> RecordQuerySet[Measure]:
    return Measure.objects.filter(firm=firm, market=market, kind=SUSPENSION)


class MemberForm(RecordForm[R]):
    market = forms.ChoiceField(label=_("Market"))
    reason = TextField(label=_("Reason"), help_text=_("The firm is told this."))

    def is_for(self, market: Market) -> bool:
        return market in member_markets(self.firm)


class MeasureForm(MemberForm[Measure]):
    kind = forms.ChoiceField(label=_("Measure"), choices=Measure.Kind, widget=forms.RadioSelect)
    ground = forms.ChoiceField(label=_("Ground"), widget=forms.RadioSelect, required=False)
    requirement = TextField(label=_("What the firm must do"), required=False)
    access_code = forms.ChoiceField(label=_("Close this access code"), required=False)
    bars_customers = forms.BooleanField(label=_("Close its customers' direct electronic access"), required=False)
    most_qty = QuantityField(label=_("Largest quantity of an order"), min_value=1, required=False)
    most_value = QuantityField(
        label=_("Largest value of an order, in euro"), min_value=1, max_value=10**12, required=False
    )
    most_per_second = QuantityField(label=_("Most orders a second"), min_value=1, max_value=10_000, required=False)
    show_only_when("kind", [SUSPENSION], ground)
    show_only_when("kind", [REQUIREMENT], requirement)
    show_only_when("kind", [RESTRICTION], access_code, bars_customers)
    show_only_when("kind", [LIMIT], most_qty, most_value, most_per_second)
    optional = ("access_code", "bars_customers", *LIMITS)

    class Meta:
        model = Measure
        fields = ["market", "kind", "ground", "requirement", "access_code", "bars_customers", *LIMITS, "reason"]

    def offer(self) -> None:
        grounds = (ground for market in member_markets(self.firm) for ground in market.suspension_grounds)
        set_choices(self, "ground", choices(dict.fromkeys(grounds)))
        set_choices(
            self, "access_code", [("", _("None")), *((each.code, str(each)) for each in codes_in_force(self.firm.pk))]
        )


class Measures(Kind[Measure]):
    slug, model, form_class = "measures", Measure, MeasureForm
    title = _("Measures")
    add_label = _("Take a measure")
    introduction = _(
        "The firm is told, and the engine cancels the orders that the measure does not allow. "
        "A suspension is also announced in a Notice, without its reason."
    )
    columns = ("kind", "market", "rule", "reason")
    details = ("ground", "review_on", "requirement", "access_code", "bars_customers", *LIMITS)
    fixed = ("market", "kind", "ground", "rule", "review_on")
    writers = SUPERVISORS
    needs_end_reason = True

    def applies(self, firm: Firm) -> bool:
        return firm.memberships.exists()

    def prepare(self, record: Measure, actor: User) -> None:
        market = get_market(record.market)
        record.bars_customers = record.bars_customers or None
        if record.kind == RESTRICTION and not (record.access_code or record.bars_customers):
            raise ValidationError(_("Close an access code, the customers' access, or both."))
        if (
            record.access_code
            and not AccessCode.objects.filter(firm=record.firm, market=record.market, code=record.access_code).exists()
        ):
            raise ValidationError({"access_code": _("This is not one of the firm's codes on that market.")})
        if record.kind == LIMIT and not any(getattr(record, name) for name in LIMITS):
            raise ValidationError(_("Give at least one limit."))
        if record.replaces:
            return
        if market not in member_markets(record.firm):
            raise ValidationError({"market": _("The firm is not a member of this market.")})
        record.rule = (
            market.suspension_grounds.get(record.ground, "")
            if record.kind == SUSPENSION
            else market.articles[record.kind]
        )
        if not record.rule:
            raise ValidationError({"ground": _("This market's rules give no such ground.")})
        same = (
            suspensions_of(record.firm, record.market)
            .confirmed_from(record.since)
            .filter(ground=record.ground, rule=record.rule)
        )
        if record.kind == SUSPENSION and (first := same.order_by("since").first()):
            problem = _("The firm is already suspended on this ground, from %(day)s. Change that measure instead.")
            raise ValidationError(problem % {"day": date_format(first.since)})

    def check_change(self, record: Measure) -> None:
        if record.is_sanction:
            reason = _("This carries out a disciplinary decision, which only an appeal or an arbitration can change.")
            raise RuleViolation(record.rule, reason)

    def buttons(self, firm: Firm, viewer: User) -> list[tuple[StrOrPromise, str]]:
        may_appeal = viewer.has_role(*FIRM_MANAGERS) and self.of(firm).filter(PRECAUTIONS).exists()
        return [(_("Appeal a measure"), reverse("appeal_measure"))] if may_appeal else []

    def began(self, record: Measure, actor: User) -> None:
        market = get_market(record.market)
        facts = {"measure": record, "day": record.since, "reason": record.reason}
        text = (
            phrase("A measure is changed from %(day)s. %(measure)s: %(reason)s")
            if record.replaces
            else phrase("From %(day)s: %(measure)s: %(reason)s")
        )
        _tell_firm(record, compose("{} {}", text % facts, record.requirement), self.slug)
        if record.kind == SUSPENSION and not record.is_sanction:
            first = self.of(record.firm).filter(line=record.line).exclude(ends_on=F("since")).earliest("since")
            record.review_on = market.time_limit("suspension_review", on=clock.today()).ends(first.since)
            record.save()
        if record.kind == SUSPENSION:
            _follow_suspensions(record, actor)

    def ended(self, record: Measure, actor: User) -> None:
        market, until = get_market(record.market), record.ends_on or clock.today()
        facts = {
            "measure": record,
            "day": until,
            "reason": record.end_reason,
            "rule": record.rule if record.is_sanction else market.articles["reinstatement"],
        }
        if market not in member_markets(record.firm):
            return
        _tell_firm(record, phrase("Revoked from %(day)s (%(rule)s). %(measure)s: %(reason)s") % facts, self.slug)
        if record.kind == SUSPENSION:
            _follow_suspensions(record, actor)


def _follow_suspensions(record: Measure, actor: User) -> None:
    """Tell the market, and end each close-out with the suspension that it was for."""
    today = clock.today()
    for membership in record.firm.memberships.on(today).filter(market=record.market):
        announce_suspensions(membership, actor)
        ends = [end for _start, end in suspended_periods(membership)] or [today]
        if (last := ends[-1]) is not None:
            for close_out in CloseOut.objects.confirmed_from(last).filter(firm=record.firm, market=record.market):
                finish(close_out, until=last, reason=record.end_reason, actor=actor)


def _tell_firm(record: Measure | CloseOut, text: Wording, slug: str) -> None:
    notify(people_to_tell(record.firm), text, reverse("records", args=[record.firm_id, slug]))


class CloseOutForm(MemberForm[CloseOut]):
    isin = IsinField(label=_("ISIN"))
    side = forms.ChoiceField(label=_("Side"), choices=choices(["buy", "sell"]), widget=forms.RadioSelect)
    qty = QuantityField(label=_("Quantity"), min_value=1)

    class Meta:
        model = CloseOut
        fields = ["market", "isin", "side", "qty", "reason"]


class CloseOuts(Kind[CloseOut]):
    slug, model, form_class = "close-outs", CloseOut, CloseOutForm
    title = _("Close-outs while suspended")
    add_label = _("Approve a close-out")
    introduction = _(
        "A suspended firm may enter orders on this side of this instrument, up to this quantity in all. "
        "An order counts when it is entered, even if it is then cancelled."
    )
    columns = ("market", "isin", "side", "qty", "reason")
    writers = SUPERVISORS
    can_change = False
    ending_cancels_orders = True

    def applies(self, firm: Firm) -> bool:
        return Measure.objects.filter(firm=firm, kind=SUSPENSION).exists()

    def prepare(self, record: CloseOut, actor: User) -> None:
        if not suspensions_of(record.firm, record.market).on(record.since).exists():
            reason = _("The firm is not suspended from this market on that day, so it needs no approval.")
            raise RuleViolation(get_market(record.market).articles["close_out"], str(reason))
        if member_orders.get().market_of(record.isin) != record.market:
            raise ValidationError({"isin": _("No instrument of that market has this ISIN.")})

    def began(self, record: CloseOut, actor: User) -> None:
        is_sanctioned = suspensions_of(record.firm, record.market).on(record.since).filter(ground=SANCTION).exists()
        facts = {
            "what": record,
            "day": record.since,
            "rule": get_market(record.market).articles["sanction_close_out" if is_sanctioned else "close_out"],
        }
        _tell_firm(record, phrase("From %(day)s your firm may close out (%(rule)s): %(what)s.") % facts, self.slug)
