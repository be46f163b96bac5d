"""A small blocking FIX client on simplefix. It shares no code with the gateway.

It keeps its numbers and what it sent across connections, asks for what it missed, and sends again what it is asked for.
"""

import socket
from collections import deque
from datetime import UTC, datetime

import simplefix

FIX44, FIXT = "FIX.4.4", "FIXT.1.1"
SESSION_TYPES = set("01245A")


class Disconnected(ConnectionError):
    pass


class Reply:
    """`reply[58]` is a tag's first value, as text. `reply[11, 39]` gives several, with None for any that is missing."""

    def __init__(self, message):
        self.fields = [(int(tag), value.decode("latin-1")) for tag, value in message.pairs]
        self.first = dict(reversed(self.fields))
        self.type, self.seq = self.first[35], int(self.first[34])

    def __getitem__(self, tags):
        return tuple(map(self.get, tags)) if isinstance(tags, tuple) else self.first[tags]

    def __repr__(self):
        return "|".join(f"{tag}={value}" for tag, value in self.fields)

    def get(self, tag):
        return self.first.get(tag)

    def all(self, tag):
        return [value for number, value in self.fields if number == tag]


def timestamp(moment=None):
    return (moment or datetime.now(UTC)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def pairs(fields):
    """Fields are a dict, or a list of pairs where tags repeat. A value of None leaves its tag out."""
    return [
        (tag, value) for tag, value in (fields.items() if isinstance(fields, dict) else fields) if value is not None
    ]


class FixClient:
    """It takes the `fix` of demo.json as it stands: `FixClient(**fix)`."""

    def __init__(self, port, sender, target, username, password, version=FIX44, tls=None, timeout=20):
        self.port, self.sender, self.target, self.username, self.password = port, sender, target, username, password
        self.version, self.tls, self.timeout = version, tls, timeout
        self.socket = self.awaited = None
        self.next_out = self.next_in = 1
        self.sent = {}
        # Every message that it took in sequence, once each, but for the session's own.
        self.received = []

    def __enter__(self):
        self.logon()
        return self

    def __exit__(self, *error):
        self.drop()

    def connect(self, port=None):
        self.drop()
        self.port = port or self.port
        self.socket = socket.create_connection(("127.0.0.1", self.port), self.timeout)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.tls:
            self.socket = self.tls.wrap_socket(self.socket, server_hostname="localhost")
        self.parser, self.ready, self.early = simplefix.FixParser(), deque(), {}
        return self

    def drop(self):
        """Close the socket, with no Logout."""
        if self.socket:
            self.socket.close()
            self.socket = None

    def logon_fields(self, heartbeat=30, reset=False):
        fields = {98: 0, 108: heartbeat, 141: "Y" if reset else None, 553: self.username, 554: self.password}
        return fields | {1137: 9 if self.version == FIXT else None}

    def logon(self, port=None, *, reset=False, heartbeat=30, more=None):
        """Connects, and gives the answer. A refusal raises `Disconnected`, with the Logout's text."""
        self.connect(port)
        if reset:
            self.next_out, self.next_in, self.sent = 1, 1, {}
        self.send("A", self.logon_fields(heartbeat, reset) | (more or {}))
        answer = self.read()
        if answer.type != "A":
            self.next_in += answer.seq == self.next_in
            raise Disconnected(answer.get(58))
        self._sequence(answer)
        return answer

    def logout(self):
        """Gives what came before the answer. The gateway has let go of the session when this returns."""
        self.send("5")
        replies = self.until(lambda reply: reply.type == "5")
        self.until_closed()
        return replies[:-1]

    def encode(self, type, fields=(), seq=None, header=None):
        """A message's bytes. With no `seq`, it takes the next number and is kept for a resend."""
        own = {49: self.sender, 56: self.target, 34: self.next_out if seq is None else seq, 52: timestamp()}
        if seq is None:
            self.sent[self.next_out] = (type, fields, own[52])
            self.next_out += 1
        message = simplefix.FixMessage()
        for tag, value in [(8, self.version), (35, type), *pairs(own | (header or {})), *pairs(fields)]:
            message.append_pair(tag, str(value).encode("latin-1"))
        return message.encode()

    def send(self, type, fields=(), seq=None, header=None):
        """Gives the message's number."""
        self.write(self.encode(type, fields, seq, header))
        return self.next_out - 1 if seq is None else seq

    def write(self, data):
        try:
            self.socket.sendall(data)
        except ConnectionError as error:
            raise Disconnected(str(error)) from error

    def read(self):
        """The next message on the wire, whatever it is. Nothing is counted or answered."""
        while (message := self.parser.get_message()) is None:
            try:
                data = self.socket.recv(4096)
            except ConnectionError as error:
                raise Disconnected(str(error)) from error
            if not data:
                raise Disconnected("The gateway closed the connection.")
            self.parser.append_buffer(data)
        wire = b"".join(b"%s=%s\x01" % pair for pair in message.pairs)
        assert message.encode() == wire, f"Its length or checksum is wrong: {wire}"
        return Reply(message)

    def until_closed(self):
        """Every message still on the wire."""
        replies = []
        try:
            while True:
                replies.append(self.read())
                self.next_in += replies[-1].seq == self.next_in
        except Disconnected:
            self.drop()
            return replies

    def receive(self):
        """The next message in sequence: a business message, a Reject, a Logout or the answer to a TestRequest."""
        while not self.ready:
            self._sequence(self.read())
        return self.ready.popleft()

    def expect(self, type):
        reply = self.receive()
        assert reply.type == type, reply
        return reply

    def ask(self, type, fields=(), **options):
        self.send(type, fields, **options)
        return self.receive()

    def until(self, is_last):
        replies = [self.receive()]
        while not is_last(replies[-1]):
            replies.append(self.receive())
        return replies

    def sync(self):
        """All that the gateway sends before it answers a TestRequest, which is all its answers so far."""
        name = self.awaited = f"SYNC{self.next_out}"
        self.send("1", {112: name})
        replies = self.until(lambda reply: reply.type == "0" and reply[112] == name)
        return [reply for reply in replies if reply.type != "0"]

    def _sequence(self, reply):
        if reply.type == "2" and reply.get(43) != "Y":
            self._resend(int(reply[7]), int(reply[16]) or self.next_out - 1)
        if reply.seq < self.next_in:
            assert reply.get(43) == "Y", f"Expected number {self.next_in}: {reply}"
            if reply.type == "4":
                self.next_in = max(self.next_in, int(reply[36]))
        else:
            if reply.seq > self.next_in and not self.early:
                self.send("2", {7: self.next_in, 16: 0})
            self.early.setdefault(reply.seq, reply)
        while self.early and (seq := min(self.early)) <= self.next_in:
            reply = self.early.pop(seq)
            if seq == self.next_in:
                self.next_in = int(reply[36]) if reply.type == "4" else seq + 1
            elif reply.type not in SESSION_TYPES:
                raise AssertionError(f"A gap fill skipped {reply}")
            self._take(reply)

    def _take(self, reply):
        if reply.type == "1":
            self.send("0", {112: reply[112]})
        elif reply.type not in SESSION_TYPES:
            self.received.append(reply)
            self.ready.append(reply)
        elif reply.type == "5" or (reply.type == "0" and not (reply.get(112) or "SYNC").startswith("SYNC")):
            self.ready.append(reply)
        elif reply.type == "0" and self.awaited and reply.get(112) == self.awaited:
            self.awaited = None
            self.ready.append(reply)

    def _resend(self, first, last):
        again = [seq for seq in range(first, last + 1) if seq in self.sent and self.sent[seq][0] not in SESSION_TYPES]
        for seq in [*again, last + 1]:
            if seq > first:
                now = timestamp()
                self.send("4", {123: "Y", 36: seq}, first, {52: now, 43: "Y", 122: now})
            if seq <= last:
                type, fields, sent_at = self.sent[seq]
                self.send(type, fields, seq, {43: "Y", 122: sent_at})
            first = seq + 1
        if self.awaited:
            # The gap fill may have skipped it.
            self.send("1", {112: self.awaited})
