"""What membership puts on each person's home page, besides their cases."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models.functions import Lower
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.admission.queries import may_apply, own_firm
from membership.codes.queries import codes_in_force
from membership.connections.queries import connections
from membership.deletions.queries import lists_in_force
from membership.firms.models import Firm
from membership.measures.models import ConsobMessage, Measure
from membership.people.models import TRADER, Person
from membership.queries import FIRM_MANAGERS, SUPERVISORS, markets_of, memberships_on, own_memberships
from membership.routes.models import SettlementArrangement
from membership.routes.queries import settlement_routes
from portal import clock
from portal.accounts.models import User
from portal.accounts.queries import invitations_for
from portal.accounts.roles import TRADING_ROLES, Role
from portal.registry import Task
from portal.rulebook.markets import get_market

# How long before its day a suspension's review shows.
REVIEW_WARNING = timedelta(days=30)


def firm_tasks(user: User) -> Iterator[Task]:
    firm = own_firm(user)
    if may_apply(user) and not (firm and markets_of(firm)) and not invitations_for(user).exists():
        detail = _("File a Request for Services. To join a firm that is already here, ask it to invite you.")
        yield Task(_("Apply for membership"), detail, reverse("apply"))
    memberships = list(own_memberships(user))
    for membership in memberships:
        if rule := membership.suspended_under:
            is_excluded = rule == membership.rules.articles["exclusion"]
            title = (
                _("Your firm is excluded from %(market)s")
                if is_excluded
                else _("Your firm is suspended from %(market)s")
            )
            title %= {"market": membership.rules.name}
            yield Task(title, _("Its orders are refused under %(rule)s.") % {"rule": rule}, reverse("own_firm"))
    if firm and memberships and user.has_role(*FIRM_MANAGERS):
        yield from _setting_up(firm, user)


def _setting_up(firm: Firm, user: User) -> Iterator[Task]:
    traders = User.objects.with_role(TRADING_ROLES, [firm])
    if user.has_role(Role.APPLICANT) and not traders.exists():
        detail = _("Your firm is admitted. Invite a colleague as a trader, or take that role yourself.")
        yield Task(_("Name a trader"), detail, reverse("people"))
    named = Person.objects.standing(clock.today()).filter(firm=firm, post=TRADER).values(address=Lower("email"))
    if names := [str(trader) for trader in traders.exclude(email__in=named)[:5]]:
        detail = _("These can trade, and are not among its people in posts: %(names)s.") % {"names": ", ".join(names)}
        yield Task(_("Record the firm's traders"), detail, reverse("records", args=[firm.pk, "people"]))
    if codes := [
        each.code for each in codes_in_force(firm.pk).exclude(code__in=lists_in_force(firm).values("access_code"))
    ]:
        detail = _("Nobody can ask the venue to delete the orders of: %(codes)s.") % {"codes": ", ".join(codes)}
        yield Task(_("Fill in the cancel lists"), detail, reverse("records", args=[firm.pk, "cancel-list"]))


def staff_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*SUPERVISORS):
        return
    today = clock.today()
    for each in Measure.objects.on(today).filter(review_on__lte=today + REVIEW_WARNING).select_related("firm"):
        market = get_market(each.market)
        title = _("Review the suspension of %(firm)s from %(market)s") % {"firm": each.firm, "market": market.name}
        detail = _("If its cause lasts beyond %(day)s, the firm may be excluded.") % {
            "day": date_format(each.review_on or today)
        }
        yield Task(
            title,
            detail,
            each.firm.get_absolute_url(),
            each.review_on,
            market.parameter("suspension_review", on=today).rule,
        )
    yield from _unable_to_settle()
    for lapsed in connections().filter(company__ends_on__lte=today).select_related("firm", "company"):
        title = _("%(firm)s is connected by a company that is no longer accredited") % {"firm": lapsed.firm}
        url, rule = (
            reverse("records", args=[lapsed.firm_id, "connections"]),
            markets_of(lapsed.firm)[0].articles["accreditation"],
        )
        yield Task(title, str(lapsed.company), url, lapsed.company.ends_on, rule)
    if count := ConsobMessage.objects.filter(sent_at=None).count():
        yield Task(_("Tell Consob"), _("Messages to send: %(count)d.") % {"count": count}, reverse("consob_messages"))


def _unable_to_settle() -> Iterator[Task]:
    """The engine already refuses their orders. The suspension itself is staff's to take."""
    today = clock.today()
    ended = SettlementArrangement.objects.filter(until__lte=today, successor=None).values("firm")
    arrangements = list(SettlementArrangement.objects.on(today).filter(firm__in=ended))
    for each in memberships_on(today).filter(firm__in=ended, suspended_under="").select_related("firm"):
        if not any(
            settlement_routes([one for one in arrangements if one.firm_id == each.firm_id], each.rules, today).values()
        ):
            title = _("Suspend %(firm)s from %(market)s") % {"firm": each.firm, "market": each.rules.name}
            url, rule = reverse("member_suspend", args=[each.pk]), each.rules.suspension_grounds["settlement"]
            yield Task(title, _("It has no way left to settle."), url, today, rule)
