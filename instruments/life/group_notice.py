"""The periodic Notice of each instrument's specialists' group and EMS (AIM-2009 Art.16.2)."""

from collections.abc import Iterator
from datetime import date, time
from functools import cached_property
from typing import Any

from django.db import transaction
from django.http import Http404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import LISTERS, live_instruments
from instruments.life.reviews import proposed_groups
from instruments.life.schedule import pending_terms
from instruments.terms.fields import specialist_groups
from portal import clock
from portal.accounts.access import only, require_role
from portal.accounts.models import User
from portal.language.phrases import phrase, worded
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.registry import Task
from portal.rulebook.calendars import ONE_DAY, local_moment
from portal.rulebook.markets import Market, all_markets
from portal.rulebook.time_limits import add_months
from portal.templatetags import figures
from portal.web.actions import ActionView


def _latest_revision(months: list[int], today: date) -> date | None:
    """The first day of the last such month to have begun."""
    starts = (add_months(today.replace(day=1), -back) for back in range(12))
    return next((start for start in starts if start.month in months), None)


def revision_tasks(user: User) -> Iterator[Task]:
    """From the first of the month until the Notice is out, if any instrument was already trading then."""
    today = clock.today()
    for market in all_markets().values() if user.has_role(*LISTERS) else ():
        months = market.find("revision_months", on=today)
        if months is None or (start := _latest_revision(months.value, today)) is None:
            continue
        published = Notice.objects.filter(
            market=market.code, rule=months.rule, published_at__gte=local_moment(start, time.min)
        )
        if live_instruments().filter(market=market.code, first_day__lt=start).exists() and not published.exists():
            yield Task(
                _("Revise and publish the groups and EMS of %(market)s") % {"market": market.name},
                _("The periodic revision is due."),
                reverse("group_notice", args=[market.code]),
                add_months(start, 1) - ONE_DAY,
                months.rule,
            )


@transaction.atomic
def publish_groups(market: Market, *, actor: User) -> Notice:
    """Terms that have been announced for a later day are given in place of today's."""
    require_role(actor, *LISTERS)
    today, listed = clock.today(), list(live_instruments().filter(market=market.code))
    coming, usual = pending_terms(listed), specialist_groups(market, on=today)[0]
    annex: list[list[str]] = [
        [phrase("ISIN"), phrase("Symbol"), phrase("Name"), phrase("Specialists' group"), phrase("EMS")]
    ]
    for each in listed:
        terms = vars(each) | coming.get(each.pk, {})
        annex.append(
            [
                each.isin,
                each.symbol,
                each.name,
                terms["specialist_group"] or usual,
                worded(figures.quantity, terms["ems"]),
            ]
        )
    return publish_notice(
        market=market.code,
        rule=market.parameter("revision_months", on=today).rule,
        title=phrase("Specialists' groups and EMS"),
        body=phrase("The annex gives each instrument's group and EMS, with any change that has been announced."),
        annex=annex,
        actor=actor,
    )


class GroupNoticeView(ActionView):
    access = only(*LISTERS)
    title = _("Publish the groups and EMS")
    submit_label = _("Publish the Notice")
    done_message = _("The Notice is published.")

    @cached_property
    def market(self) -> Market:
        market = all_markets().get(self.kwargs["market"])
        if market is None or not market.option("revision_months", on=clock.today()):
            raise Http404
        return market

    def get_caption(self) -> StrOrPromise:
        return self.market.name

    def get_explanation(self) -> list[StrOrPromise]:
        today, link = clock.today(), '{} <a href="{}">{}</a>'
        proposed, usual = dict(proposed_groups(self.market, today)), specialist_groups(self.market, on=today)[0]
        coming = pending_terms(proposed)
        count = sum(
            (coming.get(each.pk, {}).get("specialist_group", each.specialist_group) or usual) != group
            for each, group in proposed.items()
        )
        moved = _("Instruments that are not in the group of their turnover: %(count)d.") % {"count": count}
        return [
            format_html(link, moved, reverse("listing_groups", args=[self.market.code]), _("Revise the groups")),
            format_html(
                link, _("The rules give no formula for EMS."), reverse("listing_upload"), _("Upload new figures")
            ),
            _("Once those changes are approved, publish the Notice. It lists every instrument, and changes no term."),
        ]

    def get_cancel_url(self) -> str:
        return reverse("instruments")

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = publish_groups(self.market, actor=self.actor).get_absolute_url()
