"""What can be read of sessions over REST. Each action has the route of its page."""

from django.db.models import QuerySet
from rest_framework import generics, serializers

from portal.api.rows import Rows, summary
from trading.fix.actions import OPTIONS
from trading.fix.lists import VIEWERS, MessageFilters, SessionMixin
from trading.fix.models import FixMessage, FixSession
from trading.fix.queries import sessions_for


class FixSessionSerializer(serializers.ModelSerializer[FixSession]):
    kind = serializers.CharField()
    market = serializers.CharField()
    investor = serializers.CharField()
    is_connected = serializers.BooleanField()

    class Meta:
        model = FixSession
        fields = [
            *("id", "firm", "kind", "market", "access_code", "customer", "comp_id", "username", *OPTIONS),
            *("rate_limit", "is_enabled", "is_connected", "next_in", "next_out", "begin_string", "address"),
            *("logged_on_at", "ended_at", "end_reason", "refused_at", "refusal"),
        ]


class FixMessageSerializer(serializers.ModelSerializer[FixMessage]):
    class Meta:
        model = FixMessage
        fields = ["id", "at", "is_sent", "series", "seq", "type", "text"]


class _Sessions(Rows):
    access = VIEWERS
    serializer_class = FixSessionSerializer

    def rows(self) -> QuerySet[FixSession]:
        return sessions_for(self.actor)


@summary("FIX sessions")
class SessionsApi(_Sessions, generics.ListAPIView[FixSession]):
    pass


@summary("One FIX session")
class SessionApi(_Sessions, generics.RetrieveAPIView[FixSession]):
    pass


@summary("A FIX session's messages, newest first and without passwords")
class MessagesApi(SessionMixin, Rows, generics.ListAPIView[FixMessage]):
    access = VIEWERS
    serializer_class = FixMessageSerializer
    filterset_class = MessageFilters

    def rows(self) -> QuerySet[FixMessage]:
        return self.session.messages.all()
