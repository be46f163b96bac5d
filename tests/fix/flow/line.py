"""A session's application with no socket. All that it says is held against the dictionary of its version."""

from django.db import transaction

from tests.factories import manager_of
from tests.fix.flow.standard import validate
from trading.fix.actions import create_session
from trading.fix.business import open_application
from trading.fix.flow.tail import tail
from trading.fix.message import FIX44, FIXT, Message

VERSIONS = (FIX44, FIXT)
NOW = "20260302-09:00:00"


def seen(messages, *tags):
    """Each message's type, and then its values of these tags."""
    return [(each.type, *map(each.get, tags)) for each in messages]


def parties(*pairs):
    return [(453, len(pairs)), *(field for role, id in pairs for field in ((448, id), (447, "D"), (452, role)))]


class Line:
    def __init__(self, trader, version, **terms):
        terms = {"access_code": trader.code} | terms
        self.session, _ = create_session(trader.firm, actor=manager_of(trader.firm), **terms)
        self.version, self.isin, self.seq, self.application = version, trader.isin, 0, None
        self.log_on()

    def log_on(self):
        """Whatever was not saved is lost, as in a crash."""
        self.close()
        self.session.refresh_from_db()
        self.application = open_application(self.session, self.version)
        return self.news()

    def close(self):
        if self.application:
            self.application.close()

    def message(self, type, fields, more=()):
        self.seq += 1
        fields = [*({48: self.isin, 22: 4} | fields).items(), *more]
        return Message(type, [(tag, str(value)) for tag, value in fields if value is not None], self.seq)

    def new(self, id, side, qty, price=None, fields=None, more=()):
        terms = {11: id, 54: side, 38: qty, 40: 2 if price else 1, 44: price, 60: NOW}
        return self.message("D", terms | (fields or {}), more)

    def order(self, *terms, **more):
        return self.give(self.new(*terms, **more))

    def send(self, type, fields, more=()):
        return self.give(self.message(type, fields, more))

    def give(self, *messages):
        return self._stored(self.application.receive(messages))

    def give_again(self, *messages):
        return self.give(*(Message(each.type, each.fields, each.seq, may_be_duplicate=True) for each in messages))

    def news(self):
        tail.refresh()
        found = []
        while self.application.has_news():
            found += self.application.poll()
        return self._stored(found)

    def _stored(self, messages):
        with transaction.atomic():
            self.application.save()
        for message in messages:
            validate(message, self.version)
        return messages
