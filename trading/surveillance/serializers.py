from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from trading.surveillance.alerts import evidence, wording
from trading.surveillance.models import AbuseReport, Alert, AlertStep, Announcement, Inquiry, OrderRatio, Request


def text(source: Any = None, **options: Any) -> serializers.CharField:
    """Also in place of a list of choices, whose name in the schema would clash with another's."""
    return serializers.CharField(read_only=True, source=source, **options)


class EvidenceSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    at = serializers.DateTimeField()
    what = text("line.what")
    firm = serializers.IntegerField(source="line.account.firm")
    account = text()
    side = text("line.side")
    qty = serializers.IntegerField(source="line.qty")
    price = text(allow_null=True)
    order = serializers.IntegerField(source="line.order")
    trade = serializers.IntegerField(source="line.trade", help_text="0 where it is no contract.")
    amendment = text()
    book_url = text()


class AlertStepSerializer(serializers.ModelSerializer[AlertStep]):
    actor = text(allow_null=True)

    class Meta:
        model = AlertStep
        fields = ["at", "actor", "summary", "body"]


class AlertSerializer(serializers.ModelSerializer[Alert]):
    detector, market, status, outcome, isin = text(), text(), text(), text(), text("instrument_id")
    inquiry = text(allow_null=True)
    summary = serializers.SerializerMethodField()
    book_url = serializers.SerializerMethodField()

    class Meta:
        model = Alert
        fields = [
            *("id", "detector", "market", "isin", "firms", "rules", "day", "at", "seq", "summary", "figures"),
            *("thresholds", "status", "owner", "outcome", "inquiry", "book_url"),
        ]

    def get_summary(self, alert: Alert) -> str:
        return wording.summary_of(alert)

    def get_book_url(self, alert: Alert) -> str:
        return evidence.book_url(alert)


class WholeAlertSerializer(AlertSerializer):
    evidence = serializers.SerializerMethodField()
    steps = AlertStepSerializer(many=True)

    class Meta(AlertSerializer.Meta):
        fields = [*AlertSerializer.Meta.fields, "evidence", "steps"]

    @extend_schema_field(EvidenceSerializer(many=True))
    def get_evidence(self, alert: Alert) -> Any:
        return EvidenceSerializer(evidence.rows_of(alert), many=True).data


class AbuseReportSerializer(serializers.ModelSerializer[AbuseReport]):
    suspicion, status, sha256 = text(), text(), text("document.sha256")

    class Meta:
        model = AbuseReport
        fields = ["number", "suspicion", "status", "prepared_at", "sent_at", "channel", "receipt", "sha256"]


class InquirySerializer(serializers.ModelSerializer[Inquiry]):
    reference, title, state, market = text("case.reference"), text("case.title"), text("case.state"), text()
    requests = serializers.ListField(child=text(), source="requests.all", read_only=True)
    reports = AbuseReportSerializer(many=True)

    class Meta:
        model = Inquiry
        fields = ["reference", "title", "state", "market", "subjects", "grounds", "alerts", "requests", "reports"]


class VerificationSerializer(serializers.ModelSerializer[Request]):
    """The same for staff and for the party, so it has no word of an inquiry."""

    reference, subject, state = text("case.reference"), text("case.title"), text("case.state")
    kind, market, rule = text(), text(), text()
    requirements = serializers.ListField(child=text(), read_only=True)
    timeline = serializers.SerializerMethodField()

    class Meta:
        model = Request
        fields = [
            *("reference", "kind", "state", "market", "rule", "party", "subject", "text", "due_on", "at", "place"),
            *("requirements", "provider", "timeline"),
        ]

    @extend_schema_field(AlertStepSerializer(many=True))
    def get_timeline(self, request: Request) -> Any:
        shared = [entry for entry in request.case.timeline.all() if not entry.is_staff_only]
        return AlertStepSerializer(shared, many=True).data  # type: ignore[arg-type]


class IssuerAnnouncementSerializer(serializers.ModelSerializer[Announcement]):
    isin, notice = text("instrument.isin"), text(allow_null=True)

    class Meta:
        model = Announcement
        fields = ["id", "isin", "at", "headline", "notice", "is_watched"]


class OrderRatioSerializer(serializers.ModelSerializer[OrderRatio]):
    isin, market, ratio = text("instrument_id"), text(), text(allow_null=True)
    excess = serializers.IntegerField()

    class Meta:
        model = OrderRatio
        fields = [
            *("day", "market", "isin", "firm", "orders", "contracts", "ratio", "most", "allowance", "excess"),
            *("per_order", "fee", "rule"),
        ]
