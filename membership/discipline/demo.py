"""The demo's Appeals Board, a proceeding that waits for its party's answer, and an appeal that waits for the Board."""

from datetime import timedelta
from decimal import Decimal

from membership.discipline.appeals.filing import appeal_sanction
from membership.discipline.board.actions import Appointee, appoint_board
from membership.discipline.models import Proceeding, Sanction
from membership.discipline.proceedings import deciding, defence, opening
from membership.discipline.proceedings.history import record_in_words
from membership.discipline.sanctions.models import CENSURE, FINE
from membership.firms.models import Firm
from portal import clock
from portal.accounts.actions import accept_invitation
from portal.accounts.models import Invitation
from portal.demo.cast import Cast

BOARD = {
    "appeals_board": "Demo chair of the Appeals Board",
    "board_member": "Demo member of the Appeals Board",
    "board.third": "Demo third member of the Appeals Board",
}
CRITERIA = {
    "impact": "No price was affected.",
    "extent": "Eleven orders, over two days.",
    "discovery": "From the order records.",
    "benefit": "None.",
    "reaction": "It answered at once, and withdrew the program.",
    "fault": "Negligence, with no intent.",
    "controls": "Its release checks did not catch the change.",
    "size": "A bank of middling size.",
    "repetition": "One provision, on two days.",
}


def seed_discipline(cast: Cast) -> None:
    _seat_the_board(cast)
    staff, manager = cast["supervision_staff"], cast["borea.manager"]
    _notified(cast, "compliance_officer", "AIM 1400", "The firm entered and withdrew large orders to move a price.")
    proceeding = _notified(
        cast, "other_trader", "AIM 1453", "The firm traded with a changed algorithm that it had not tested."
    )
    defence.answer(proceeding, brief="The change was small, and did no harm.", is_whole=True, actor=manager)
    sanction = Sanction(
        measures=[CENSURE, FINE],
        fine=Decimal(15_000),
        criteria=CRITERIA | {"record": record_in_words(proceeding)},
        publication=Sanction.Publication.NAMED,
        public_summary="The firm used a trading algorithm that it had changed and not tested again.",
    )
    reasons = "A substantial change must be tested before use, whatever comes of it."
    decision = deciding.propose(proceeding, sanction=sanction, reasons=reasons, actor=staff)
    deciding.approve(proceeding, decision=decision, actor=cast["approver"])
    appeal_sanction(proceeding, petition="La sanzione è sproporzionata: il mercato non ha subito danni.", actor=manager)


def _seat_the_board(cast: Cast) -> None:
    people = [cast.add(key, name, is_offered="." not in key) for key, name in BOARD.items()]
    members = [Appointee(each.name, each.email, "Securities law (fictional)") for each in people]
    appoint_board(
        members=members, starts_on=clock.today(), resolution="Resolution 1 (fictional)", actor=cast["administrator"]
    )
    for person in people:
        accept_invitation(Invitation.objects.get(email=person.email), actor=person)


def _notified(cast: Cast, key: str, provisions: str, allegation: str) -> Proceeding:
    staff, today = cast["supervision_staff"], clock.today()
    proceeding = opening.open_proceeding(
        party=Firm.objects.get(people=cast[key]),
        market="AIM",
        provisions=provisions,
        allegation=f"{allegation} (This is fictional.)",
        violated_on=today - timedelta(days=14),
        learned_on=today - timedelta(days=7),
        actor=staff,
    )
    opening.notify_party(proceeding, brief_days=proceeding.limit("written_brief").days, actor=staff)
    return proceeding
