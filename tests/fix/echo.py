"""An application that needs no engine, for tests of the session layer alone."""

from collections import defaultdict, deque

from trading.fix.message import Message


class Echoes:
    """What the applications of all sessions were asked, and what they have to tell."""

    def __init__(self):
        self.batches, self.cancelled, self.news = [], [], defaultdict(deque)
        self.on_receive = self.on_cancel = lambda: None

    @property
    def messages(self):
        return [message for batch in self.batches for message in batch]

    def tell(self, client, *texts):
        self.news[client.sender].extend(texts)


class Echo:
    """Answers each message with a report that holds its fields."""

    def __init__(self, session, echoes):
        self.session, self.echoes, self.news = session, echoes, echoes.news[session.comp_id]

    def receive(self, messages):
        self.echoes.on_receive()
        self.echoes.batches.append(list(messages))
        self.session.progress["last"] = messages[-1].seq
        return [Message("8", message.fields) for message in messages]

    def has_news(self):
        return bool(self.news)

    def poll(self):
        return [Message("B", [(148, self.news.popleft())]) for _ in range(min(len(self.news), 100))]

    def save(self):
        self.session.save(update_fields=["progress"])

    def cancel_orders(self):
        self.echoes.on_cancel()
        self.echoes.cancelled.append(self.session.comp_id)

    def close(self):
        pass
