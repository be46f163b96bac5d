import pytest

from membership.people.kinds import update_names
from membership.records.kinds import KINDS
from portal.accounts.roles import Role
from portal.audit.models import AuditEntry
from portal.notices.models import Notice
from tests.factories import make_member, make_user, new_lei, signed_in
from tests.membership.desk import Desk, person, problems, staff_desk
from tests.trading.floor import refusal

# A made-up one, with the right check letter.
FISCAL = "TSTTST80A01X999I"


@pytest.fixture
def desk(venue):
    return Desk(make_member("AIM", "SEDEX"))


def holders(desk, post, query=""):
    return [name for each, name in desk.rows(f"people/{query}", "post", "name") if each == post]


def id_of(desk, post):
    return next(row["id"] for row in desk.rows("people/") if row["post"] == post)


def test_a_change_takes_effect_on_its_date_and_the_firm_can_be_seen_on_any_day(desk, venue_time):
    desk.add("people/", **person("compliance_officer", "Nora Verdi", since="2026-03-10"))
    assert holders(desk, "compliance_officer", "?on=2026-03-09") == ["Demo Compliance officer"]
    assert holders(desk, "compliance_officer", "?on=2026-03-10") == ["Nora Verdi"]
    venue_time.set("2026-04-01T10:00:00")
    assert holders(desk, "compliance_officer") == ["Nora Verdi"]
    assert holders(desk, "compliance_officer", "?history=true") == ["Demo Compliance officer", "Nora Verdi"]
    staff, url = signed_in(make_user(Role.SUPERVISION_STAFF)), desk.firm.get_absolute_url()
    seen = [staff.get(url, {"day": day}).text for day in ("2026-03-01", "2026-03-09", "2026-03-10")]
    assert ["not a member of any market" in page for page in seen] == [True, False, False]
    assert ["Nora Verdi" in page for page in seen] == [False, False, True]
    assert "Enter a valid date" in staff.get(url, {"day": "soon"}).text


def test_nothing_is_backdated_and_a_change_called_off_restores_the_old_version(desk):
    assert "backdated" in problems(desk.post("people/", **person("it_contact", since="2026-03-01")))["since"][0]
    coming = desk.add("people/", **person("it_contact", "Ugo Blu", since="2026-03-10"))
    assert desk.send("delete", f"people/{coming['id']}/").status_code == 200
    assert holders(desk, "it_contact", "?on=2026-03-11") == ["Demo IT contact"]


def test_two_people_cannot_both_change_the_same_version(desk):
    path = f"people/{id_of(desk, 'it_contact')}/"
    assert desk.send("patch", path, phone="06 7654321").json()["phone"] == "+39 06 765 4321"
    assert "since been changed" in desk.send("patch", path, name="Another").json()["reason"]


@pytest.mark.rule("AIM Sec.120", "SeDeX Sec.120")
@pytest.mark.parametrize(
    ("post", "rule"),
    [
        ("compliance_officer", "AIM Sec.120.1"),
        ("it_contact", "AIM Sec.120.1"),
        ("responsible_person", "SeDeX Sec.120.1"),
        ("authorised_representative", "SeDeX Sec.120.1"),
    ],
)
def test_a_required_post_cannot_be_left_empty(desk, post, rule):
    assert refusal(desk.send("delete", f"people/{id_of(desk, post)}/", until="2026-06-01")) == rule
    assert len(holders(desk, post, "?on=2026-06-01")) == 1


@pytest.mark.rule("SeDeX Sec.120")
def test_one_of_two_responsible_persons_can_leave_and_so_can_a_deputy(desk):
    first = id_of(desk, "responsible_person")
    desk.add("people/", **person("responsible_person", "Ugo Blu"))
    deputy = desk.add("people/", **person("compliance_deputy"))
    assert [desk.send("delete", f"people/{id}/").status_code for id in (first, deputy["id"])] == [200, 200]
    assert holders(desk, "responsible_person") == ["Ugo Blu"]


@pytest.mark.rule("AIM Sec.120")
def test_a_trader_acts_for_two_firms_only_within_one_group(venue):
    parent = make_member()
    sister, stranger = Desk(make_member(group_lei=parent.lei)), Desk(make_member(group_lei=new_lei()))
    trader = person("trader", national_id="tst tst 80a01 x999i")
    assert FISCAL not in str(Desk(parent).add("people/", **trader))
    assert refusal(stranger.post("people/", **trader | {"national_id": "TST-TST-80A01-X999I"})) == "AIM Sec.120.4"
    assert refusal(stranger.post("people/", **trader)) == "AIM Sec.120.4"
    assert sister.post("people/", **trader).status_code == 201
    assert refusal(sister.post("details/", name="Sold", address="Roma")) == "AIM Sec.120.4"
    assert FISCAL not in str(list(AuditEntry.objects.values_list("details", "subject")))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"national_id": FISCAL[:-1] + "A"}, "national_id"),
        ({"national_id": ""}, "national_id"),
        *(({"national_id": wrong}, "national_id") for wrong in (FISCAL[:-1], f"{FISCAL}2", "QQ12345678", "FR12")),
        ({"phone": "123456"}, "phone"),
        ({"email": "nobody"}, "email"),
        ({"since": "2026-02-30"}, "since"),
        ({"name": ["A"]}, "name"),
        ({"name": "A\x00"}, "name"),
        ({"colour": "red"}, "colour"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(desk, change, field):
    assert list(problems(desk.post("people/", **person("trader", national_id=FISCAL) | change))) == [field]
    assert holders(desk, "trader") == []


def test_a_bic_is_checked_and_taken_as_people_type_it(desk):
    route = {"route": "direct", "account": "1", "is_attested": True}
    assert list(problems(desk.post("settlement/", **route, bic="TEST12M0"))) == ["bic"]
    assert desk.add("settlement/", **route, bic=" test it m0 ")["bic"] == "TESTITM0"


@pytest.mark.rule("AIM Sec.140")
def test_a_new_name_waits_for_staff_then_is_announced_and_used_from_its_date(desk, venue_time, client):
    old = desk.firm.name
    filed = desk.add("details/", name="New Name", address="Roma", since="2026-03-10")
    assert (filed["state"], Notice.objects.count()) == ("waiting", 0)
    assert desk.step(filed, "approve").status_code == 403
    staff_desk(desk.firm).step(filed, "approve")
    assert {(each.rule, each.body) for each in Notice.objects.all()} == {
        (f"{market} Sec.140.1", f"From 10 Mar 2026, the member {old} is named New Name.") for market in ("AIM", "SeDeX")
    }
    assert "New Name" not in client.get("/members/").text
    venue_time.set("2026-03-10T00:01:00")
    update_names()
    assert "New Name" in client.get("/members/").text


@pytest.mark.rule("AIM 1452")
def test_a_further_access_code_can_be_refused(desk):
    filed = desk.add("access-codes/", market="AIM", purpose="general")
    assert list(problems(staff_desk(desk.firm).step(filed, "refuse"))) == ["note"]
    staff_desk(desk.firm).step(filed, "refuse", "No need.")
    assert filed["code"] not in [code for (code,) in desk.rows("access-codes/", "code")]


def test_each_kind_has_its_pages_and_routes_and_another_firm_reaches_none(desk):
    staff, other = signed_in(make_user(Role.MEMBERSHIP_STAFF)), make_user(*Role.values[:5], firm=make_member())
    for slug in KINDS:
        page, route = f"/firms/{desk.firm.pk}/records/{slug}/", f"/api/v1/firms/{desk.firm.pk}/{slug}/"
        assert [staff.get(url).status_code for url in (page, f"{page}add/", route)] == [200] * 3, slug
        assert staff.post(f"{page}add/").context["form"].errors, slug
        assert [signed_in(other).get(url).status_code for url in (page, f"{page}add/", route)] == [404] * 3, slug


@pytest.mark.parametrize("typed", ["10/03/2026", " 10 . 03 . 2026 ", "10-3-2026", "10 mar 2026", "10 MARCH 2026"])
def test_a_date_is_taken_as_people_type_it(desk, typed):
    assert desk.add("people/", **person("it_deputy", since=typed))["since"] == "2026-03-10"


def test_an_interim_holder_leaves_the_successor_who_was_named_for_later(desk):
    desk.add("people/", **person("it_contact", "Ugo Blu", since="2026-04-01"))
    desk.add("people/", **person("it_contact", "Nora Verdi"))
    assert [holders(desk, "it_contact", f"?on={day}") for day in ("2026-03-31", "2026-04-01")] == [
        ["Nora Verdi"],
        ["Ugo Blu"],
    ]


@pytest.mark.parametrize("day", ["2026-03-05", "2026-05-01"])
def test_a_change_can_be_moved_either_way_before_its_day(desk, day):
    coming = desk.add("people/", **person("it_contact", "Ugo Blu", since="2026-04-01"))
    desk.send("patch", f"people/{coming['id']}/", since=day)
    contacts = [row[1:] for row in desk.rows("people/", "post", "name", "since", "until") if row[0] == "it_contact"]
    assert contacts == [("Demo IT contact", "2026-03-02", day), ("Ugo Blu", day, None)]


def test_a_change_keeps_a_set_end_and_an_end_takes_later_changes_with_it(desk):
    path = f"people/{desk.add('people/', **person('it_deputy'))['id']}/"
    desk.send("delete", path, until="2026-06-01")
    assert list(problems(desk.send("patch", path, since="2026-06-01"))) == ["since"]
    assert desk.send("patch", path, name="Ugo Blu", since="2026-04-01").json()["until"] == "2026-06-01"
    assert desk.send("delete", path, until="2026-03-20").status_code == 200
    assert [holders(desk, "it_deputy", f"?on=2026-{day}") for day in ("03-19", "03-20", "04-01")] == [
        ["A Person"],
        [],
        [],
    ]
