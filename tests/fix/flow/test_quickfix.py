"""Another maker's FIX engine against the real gateway, with its dictionary validation on."""

import signal
import subprocess
import sys
from pathlib import Path
from queue import Queue
from threading import Thread

from tests.fix.flow.line import NOW, parties
from tests.fix.flow.standard import DICTIONARIES
from tests.support import eventually
from trading.fix.message import FIX44
from trading.fix.models import FixMessage

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
ReconnectInterval=1
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateUserDefinedFields=Y
DefaultApplVerID=FIX.5.0SP2
[SESSION]
SocketConnectPort={client.port}
BeginString={client.version}
SenderCompID={client.sender}
TargetCompID={client.target}
Username={client.username}
Password={client.password}
FileStorePath={folder}
DataDictionary={business}
TransportDataDictionary={transport}
AppDataDictionary={business}
"""


class QuickFix:
    def __init__(self, client, folder):
        names = ("FIX44", "FIX44") if client.version == FIX44 else ("FIXT11", "FIX50SP2")
        transport, business = (DICTIONARIES / f"{name}.xml" for name in names)
        self.settings, self.version = folder / "quickfix.cfg", client.version
        self.settings.write_text(SETTINGS.format(client=client, folder=folder, transport=transport, business=business))

    def start(self):
        command = [sys.executable, Path(__file__).with_name("quickfix_client.py"), self.settings]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.lines = Queue()
        Thread(target=lambda out, lines: [*map(lines.put, out)], args=[self.process.stdout, self.lines]).start()
        while self.lines.get(timeout=30) != "ready\n":
            pass

    def kill(self):
        self.process.kill()
        self.process.wait()

    def send(self, type, fields, more=()):
        pairs = [(8, self.version), (9, 0), (35, type), *fields.items(), *more, (10, "000")]
        print("".join(f"{tag}={value}\x01" for tag, value in pairs), file=self.process.stdin, flush=True)

    def take(self, count, *tags):
        """The next business messages. Any that failed validation would have drawn a Reject."""
        found = []
        while len(found) < count:
            way, _, text = self.lines.get(timeout=30).partition(" ")
            fields = dict(pair.split("=", 1) for pair in text.split("\x01")[:-1])
            assert way == "in" or fields["35"] != "3", text
            if way == "in":
                found.append(tuple(fields.get(str(tag)) for tag in tags))
        return found


def test_quickfix_trades_loses_its_connection_and_recovers_its_fills(open_floor, gateway, version, tmp_path, request):
    floor = open_floor()
    client = gateway.new_client(floor.ada.firm, version, access_code=floor.ada.liquidity_code)
    member, share = QuickFix(client, tmp_path), {48: floor.instrument.isin, 22: 4}
    request.addfinalizer(member.kill)
    member.start()
    buy = share | {54: 1, 40: 2, 60: NOW}
    member.send("D", buy | {11: "a", 38: 500, 44: "9.90"})
    member.send("G", buy | {11: "b", 41: "a", 38: 600, 44: "10"})
    assert member.take(2, 11, 150) == [("a", "0"), ("b", "5")]
    floor.bea.order("s1", "sell", 100, "10")
    assert member.take(1, 150, 32, 14) == [("F", "100", "100")]

    # One fill is sent to a client that will never read it, and one is made while nobody is connected.
    # QuickFIX counts a message after handing it over, so only the answer to this can come twice.
    member.send("H", buy | {11: "b"})
    assert member.take(1, 150) == [("I",)]
    member.process.send_signal(signal.SIGSTOP)
    floor.bea.order("s2", "sell", 200, "10")
    eventually(FixMessage.objects.filter(is_sent=True, text__contains="\x0114=300\x01").exists)
    member.kill()
    eventually(lambda: client.session.refresh_from_db() or not client.session.is_logged_on)
    floor.bea.order("s3", "sell", 300, "10")
    member.start()
    recovered = []
    while len(recovered) < 2:
        recovered += [each for each in member.take(1, 150, 32, 14, 39, 43) if each[0] != "I"]
    assert [each[:4] for each in recovered] == [("F", "200", "300", "1"), ("F", "300", "600", "2")]
    assert recovered[0][4] == "Y"

    sides = [(132, "9.901"), (133, "10.10"), (134, 1000), (135, 1000)]
    member.send("F", share | {11: "c", 41: "b", 54: 1, 60: NOW})
    member.send("D", buy | {11: "d", 38: 1, 44: "10"})
    member.send("i", {117: "m"}, [(296, 1), (302, "s"), (304, 1), (295, 1), (299, "e"), *share.items(), *sides])
    member.send("S", share | dict(sides) | {117: "q", 132: "9.90"})
    member.send("R", {131: "r"}, [(146, 1), (55, floor.instrument.symbol), (38, 1000)])
    member.send("AE", share | {571: "n", 32: 500, 31: "10"}, [(552, 1), (54, 1), *parties((17, floor.bea.firm.lei))])
    member.send("q", {11: "e", 530: 7, 60: NOW})
    member.send("AF", {584: "f", 585: 7})
    assert [type for (type,) in member.take(12, 35)] == ["9", "8", "b", "AI", "AG", "AR", "8", "r", "8", "8", "8", "8"]
    member.send("S", share | dict(sides) | {117: "again", 132: "9.90"})
    assert member.take(1, 297) == [("0",)]
    terms = {"side": "buy", "counterparty": floor.ada.firm.lei, "qty": 500, "price": "10.02"}
    floor.bea.enter("negotiated-trades/", "x", **terms)
    assert member.take(1, 35, 448) == [("AE", floor.bea.firm.lei)]
