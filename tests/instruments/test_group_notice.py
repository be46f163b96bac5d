import pytest

from portal.accounts.roles import Role
from portal.notices.models import Notice
from tests.factories import make_instrument, make_user, signed_in
from tests.instruments.office import done
from tests.membership.desk import Desk

PAGE = "/listings/groups/AIM/notice/"


@pytest.mark.rule("AIM-2009 Art.16.2")
def test_staff_are_prompted_each_march_and_september_until_the_notice_is_out(venue, venue_time):
    share, staff = make_instrument(specialist_group="3", ems=2500), make_user(Role.LISTING_STAFF)

    def is_prompted(day):
        venue_time.set(f"{day}T10:00:00")
        return PAGE in signed_in(staff).get("/").text

    assert [is_prompted(day) for day in ("2026-08-31", "2026-09-01", "2026-10-05")] == [False, True, True]
    page = signed_in(staff).get(PAGE).text
    assert 'their turnover: 1. <a href="/listings/groups/AIM/">' in page
    done(Desk(None, staff).post(PAGE))
    assert Notice.objects.get(rule="AIM-2009 Art.16.2").annex[1:] == [
        [share.isin, share.symbol, share.name, "3", "2,500"]
    ]
    assert [is_prompted(day) for day in ("2026-10-06", "2027-02-28", "2027-03-01")] == [False, False, True]
    assert Desk(None, staff).post("/listings/groups/SEDEX/notice/").status_code == 404
