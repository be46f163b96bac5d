from collections.abc import Sequence

from django.db import transaction

from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import Wording
from portal.models import Counter
from portal.notices.models import Notice
from portal.rulebook.calendars import local_date


@transaction.atomic
def publish_notice(
    *, market: str, rule: str, title: Wording, body: Wording, annex: Sequence[Sequence[str]] = (), actor: User | None
) -> Notice:
    """Part of another action, which has checked that its actor may do what the Notice announces."""
    now = clock.now()
    year = local_date(now).year
    notice = Notice.objects.create(
        year=year,
        number=Counter.next(f"notice-{year}"),
        published_at=now,
        market=market,
        rule=rule,
        title=title,
        body=body,
        annex=list(annex),
    )
    record("notice.published", notice, actor=actor, title=title)
    return notice
