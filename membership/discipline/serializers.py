"""Disciplinary records as the API gives them. None has the case that a proceeding came from."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from membership.discipline import models
from portal.accounts.access import signed_in_user

COMMON = ["case", "party", "party_name", "market", "state", "deadline", "deadline_rule"]


class PlainSerializer(serializers.ModelSerializer[Any]):
    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        """Choices are plain text here, so that the description needs no name for each set."""
        field_class, options = super().build_standard_field(field_name, model_field)
        return (serializers.CharField, {}) if "choices" in options else (field_class, options)


def _text(source: str) -> serializers.CharField:
    return serializers.CharField(source=source, allow_null=True)


class MatterSerializer(PlainSerializer):
    case = serializers.CharField()
    party_name = _text("party.name")
    state = _text("case.state")
    deadline = serializers.DateField(source="case.deadline", allow_null=True)
    deadline_rule = _text("case.deadline_rule")


class SanctionSerializer(PlainSerializer):
    class Meta:
        model = models.Sanction
        fields = ["measures", "fine", "suspension_days", "reasons", "criteria", "publication", "public_summary"]


class BriefSerializer(PlainSerializer):
    class Meta:
        model = models.Brief
        fields = ["text", "submitted_at"]


class HearingSerializer(PlainSerializer):
    class Meta:
        model = models.Hearing
        exclude = ["id", "proceeding"]


class ProposedSanctionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="Give it as `decision` to approve this very proposal.")
    outcome = serializers.CharField()
    reasons = serializers.CharField()
    sanction = SanctionSerializer(allow_null=True)


class InvestigatedSerializer(MatterSerializer):
    proposal = serializers.SerializerMethodField(help_text="What waits for approval. Null unless you are staff.")
    notice = serializers.CharField(allow_null=True)

    @extend_schema_field(ProposedSanctionSerializer(allow_null=True))
    def get_proposal(self, matter: Any) -> Any:
        pending = [each for each in matter.case.decisions.all() if each.status == each.Status.PROPOSED]
        is_shown = pending and signed_in_user(self.context["request"]).is_staff
        return ProposedSanctionSerializer(pending[0]).data if is_shown else None


class DisciplinaryProceedingSerializer(InvestigatedSerializer):
    intended, imposed, in_force = (SanctionSerializer(allow_null=True) for _ in range(3))
    briefs, hearings = BriefSerializer(many=True), HearingSerializer(many=True)
    appeal, full_notice = (serializers.CharField(allow_null=True) for _ in range(2))

    class Meta:
        model = models.Proceeding
        fields = [
            *(*COMMON, "provisions", "allegation", "violated_on", "notified_on", "brief_by", "intended", "briefs"),
            *("wants_hearing", "hearings", "proposal", "decided_on", "is_by_default", "imposed", "costs", "appeal_by"),
            *("appeal", "in_force", "notice", "full_text", "full_notice"),
        ]


class AppealSerializer(MatterSerializer):
    proceeding, subject = (serializers.CharField(allow_null=True) for _ in range(2))
    lesser = SanctionSerializer(allow_null=True)

    class Meta:
        model = models.Appeal
        fields = [
            *(*COMMON, "proceeding", "measure", "subject", "petition", "filed_on", "decide_by", "assigned_to"),
            *(
                "decided_on",
                "decided_by",
                "finding",
                "lesser",
                "reasons",
                "fees",
                "loser",
                "response",
                "arbitration_by",
            ),
        ]


class ArbitrationSerializer(MatterSerializer):
    appeal = serializers.CharField()
    lesser = SanctionSerializer(allow_null=True)

    class Meta:
        model = models.Arbitration
        exclude = ["id"]


class MissedDaySerializer(PlainSerializer):
    class Meta:
        model = models.MissedDay
        exclude = ["id", "breach", "key"]


class BreachSerializer(InvestigatedSerializer):
    rule = serializers.CharField()
    days = MissedDaySerializer(many=True)

    class Meta:
        model = models.Breach
        fields = [*COMMON, "rule", "is_of_market_maker", "description", "days", "proposal", "notice"]


class SeatSerializer(PlainSerializer):
    status = serializers.CharField()

    class Meta:
        model = models.Seat
        fields = ["id", "name", "expertise", "is_chair", "since", "until", "replaces", "status"]
