from django.urls import URLPattern, path

from membership.discipline import api, lists
from membership.discipline.appeals import views as appeals
from membership.discipline.arbitration import views as arbitration
from membership.discipline.board import views as board
from membership.discipline.proceedings import views as proceedings
from membership.discipline.quoting import views as quoting
from membership.discipline.sanctions.views import UseOfFinesView
from portal.api.pages import page_and_route

PROCEEDING, APPEAL = "proceedings/<slug:reference>", "appeals/<slug:reference>"
ARBITRATION, BREACH = "arbitrations/<slug:reference>", "breaches/<slug:reference>"
# Each is a page, and a route under /api/v1/ that takes the same form.
FORMS = {
    "discipline_new": ("proceedings/new/", proceedings.OpenView),
    "use_of_fines": ("proceedings/use-of-fines/", UseOfFinesView),
    "discipline_amend": (f"{PROCEEDING}/facts/", proceedings.AmendView),
    "discipline_notify": (f"{PROCEEDING}/notify/", proceedings.NotifyView),
    "discipline_answer": (f"{PROCEEDING}/answer/", proceedings.AnswerView),
    "discipline_set_hearing": (f"{PROCEEDING}/hearing/", proceedings.SetHearingView),
    "discipline_record_hearing": (f"{PROCEEDING}/minutes/", proceedings.RecordHearingView),
    "discipline_further_brief": (f"{PROCEEDING}/further-brief/", proceedings.FurtherBriefView),
    "discipline_propose": (f"{PROCEEDING}/propose/", proceedings.ProposeView),
    "discipline_approve": (f"{PROCEEDING}/approve/", proceedings.ApproveView),
    "discipline_send_back": (f"{PROCEEDING}/send-back/", proceedings.SendBackView),
    "discipline_full_text": (f"{PROCEEDING}/full-text/", proceedings.FullTextView),
    "appeal_sanction": (f"{PROCEEDING}/appeal/", appeals.AppealSanctionView),
    "appeal_measure": ("appeals/new/", appeals.AppealMeasureView),
    "appeal_withdraw": (f"{APPEAL}/withdraw/", appeals.WithdrawView),
    "appeal_assign": (f"{APPEAL}/assign/", appeals.AssignView),
    "appeal_decide": (f"{APPEAL}/decide/", appeals.DecideView),
    "appeal_follow": (f"{APPEAL}/follow/", appeals.FollowView),
    "appeal_keep": (f"{APPEAL}/keep/", appeals.KeepView),
    "arbitration_start": (f"{APPEAL}/arbitrate/", arbitration.StartView),
    "arbitration_second": (f"{ARBITRATION}/second/", arbitration.SecondView),
    "arbitration_chair": (f"{ARBITRATION}/chair/", arbitration.ChairView),
    "arbitration_award": (f"{ARBITRATION}/award/", arbitration.AwardView),
    "breach_new": ("breaches/new/", quoting.OpenView),
    "breach_propose": (f"{BREACH}/propose/", quoting.ProposeView),
    "breach_approve": (f"{BREACH}/approve/", quoting.ApproveView),
    "breach_send_back": (f"{BREACH}/send-back/", quoting.SendBackView),
    "board_appoint": ("appeals-board/appoint/", board.AppointView),
    "board_invite": ("appeals-board/<int:pk>/invite/", board.InviteView),
    "board_vacate": ("appeals-board/<int:pk>/vacate/", board.VacateView),
    "board_substitute": ("appeals-board/<int:pk>/substitute/", board.SubstituteView),
}
urlpatterns: list[URLPattern] = [
    path("proceedings/", lists.ProceedingsView.as_view(), name="proceedings"),
    path("appeals/", lists.AppealsView.as_view(), name="appeals"),
    path("breaches/", lists.BreachesView.as_view(), name="breaches"),
    path("appeals-board/", board.BoardView.as_view(), name="appeals_board"),
    *(found for name, (route, page) in FORMS.items() for found in page_and_route(route, page, name)),
    *api.urlpatterns,
]
