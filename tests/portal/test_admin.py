import re

import pytest

from portal.accounts.roles import STAFF_ROLES, Role
from tests.factories import make_instrument, make_member, make_user, signed_in

pytestmark = pytest.mark.usefixtures("venue")


@pytest.mark.long
def test_every_link_leads_to_a_page_that_its_viewer_may_open():
    make_member()
    make_instrument()
    for role in STAFF_ROLES:
        client, waiting, seen = signed_in(make_user(role)), ["/admin/"], set()
        while waiting:
            url = waiting.pop()
            # One record of each kind stands for the rest.
            if (kind := re.sub(r"\d+", "", url)) not in seen:
                seen.add(kind)
                response = client.get(url)
                assert response.status_code == 200, (role, url)
                waiting += re.findall(r'<a [^>]*href="(/admin/(?!password_change)[^"?]*)', response.text)
        assert "/admin/instruments/instrument//change/" in seen


def test_a_related_record_is_linked_for_one_viewer_and_only_named_for_another():
    application = make_member().applications.get()
    url = f"/admin/casework/case/{application.case.pk}/change/"
    for role, is_linked in ((Role.ADMINISTRATOR, True), (Role.MEMBERSHIP_STAFF, False)):
        page = signed_in(make_user(role)).get(url).text
        assert re.search(rf'class="readonly">(<a [^>]*>)?{application.firm.name}<', page)
        assert ("/admin/accounts/organisation/" in page) == is_linked


def test_each_section_has_its_own_name():
    names = [str(app["name"]) for app in signed_in(make_user(Role.ADMINISTRATOR)).get("/admin/").context["app_list"]]
    assert len(names) == len(set(names)) > 5
