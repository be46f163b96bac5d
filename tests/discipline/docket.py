"""The people of a disciplinary case, each at the REST routes."""

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

from membership.discipline.appeals.deciding import lapse_appeals
from membership.discipline.board.forms import PLACES
from membership.discipline.proceedings.following import follow_proceedings
from membership.discipline.sanctions.models import CRITERIA
from portal.accounts.actions import accept_invitation
from portal.accounts.models import Invitation
from portal.accounts.roles import Role
from portal.notices.models import Notice
from settlement.fees.models import Charge
from tests.factories import make_member, make_user, manager_of
from tests.membership.desk import Desk

TEXTS = {"AIM": "AIM", "SEDEX": "SeDeX", "EXTRAMOT": "ExtraMOT"}
FACTS = {
    "provisions": "1400",
    "allegation": "It moved a price.",
    "violated_on": "2026-01-12",
    "learned_on": "2026-01-13",
}
WEIGHED = {name: f"On {name}." for name in CRITERIA} | {"reasons": "It is proven."}
PUBLIC = {"publication": "named", "public_summary": "A price was moved."}
FINED = WEIGHED | PUBLIC | {"measures": ["fine"], "fine": "20000"}
WARNED = WEIGHED | PUBLIC | {"measures": ["warning"], "publication": "unnamed"}


def in_each_text(*articles):
    return [f"{text} {article}" for text in TEXTS.values() for article in articles]


def done(response):
    assert response.status_code == 200, response.content
    return response.json()


def desk(*roles):
    return Desk(None, make_user(*roles))


def take_seat(person):
    accept_invitation(Invitation.objects.get(email=person.email), actor=person)
    TOTP.activate(person, generate_totp_secret())
    return Desk(None, person)


def named(place, person):
    return {f"{place}_name": person.name, f"{place}_email": person.email, f"{place}_expertise": "Securities law"}


def appoint(secretary, people, **more):
    members = {
        key: value for place, each in zip(PLACES, people, strict=True) for key, value in named(place, each).items()
    }
    return secretary.post("/appeals-board/appoint/", resolution="No. 1", is_independent=True, **members | more)


def seat_board():
    """The chair first."""
    people = [make_user() for _ in PLACES]
    done(appoint(desk(Role.ADMINISTRATOR), people))
    return [take_seat(each) for each in people]


class Docket:
    def __init__(self, time, market="AIM", person=None):
        self.time, self.market, self.text = time, market, TEXTS[market]
        self.party = Desk(None, person or manager_of(make_member(market)))
        self.firm = self.party.user.organisation
        self.staff, self.approver = desk(Role.SUPERVISION_STAFF), desk(Role.APPROVER)

    def try_opening(self, **changes):
        return self.staff.post("/proceedings/new/", **{"party": self.firm.pk, "market": self.market} | FACTS | changes)

    def open(self, **changes):
        self.case = done(self.try_opening(**changes))["case"]
        return self

    def step(self, who, name, /, **body):
        return who.post(f"/proceedings/{self.case}/{name}/", **body)

    def read(self, *names):
        found = self.staff.get(f"/proceedings/{self.case}/")
        return tuple(found[name] for name in names)

    def answered(self, **changes):
        done(self.open(**changes).step(self.staff, "notify"))
        done(self.step(self.party, "answer", brief="We deny it.", is_whole=True))
        return self

    def decide(self, terms):
        done(self.step(self.staff, "propose", **terms))
        done(self.step(self.approver, "approve"))
        return self

    def appeal(self):
        self.appeal_case = done(self.step(self.party, "appeal", petition="È troppo."))["case"]
        return self

    def on_appeal(self, who, name, /, **body):
        return who.post(f"/appeals/{self.appeal_case}/{name}/", **body)

    def rule(self, judge, finding, **more):
        body = {"finding": finding, "reasons": "Così è.", "fees": "3000", "were_heard": True}
        return self.on_appeal(judge, "decide", **body | more)

    def on(self, day, *, with_jobs=True):
        self.time.set(f"{day}T10:00:00")
        for job in (lapse_appeals, follow_proceedings) if with_jobs else ():
            job()

    def charges(self):
        """Each by its article."""
        found = Charge.objects.filter(customer=self.firm).values_list("rule", "amount")
        return sorted((rule.removeprefix(f"{self.text} "), int(amount)) for rule, amount in found)

    def notices(self):
        return list(Notice.objects.filter(rule__regex=r" C0\d\d").order_by("pk"))
