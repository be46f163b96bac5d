"""Logs on with FIX 4.4, buys at a limit, prints each report and logs out. It needs `simplefix`.

python fix_order.py .mezzanotte/demo.json XCEDR 50 27.50

It starts its numbers again at each logon. A real system keeps them, so that it can ask for what it missed.
"""

import json
import socket
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from uuid import uuid4

import simplefix

STATUSES = {"0": "new", "1": "partly filled", "2": "filled", "4": "cancelled", "8": "rejected"}


class Session:
    def __init__(self, sender: str, target: str, port: int) -> None:
        self.sender, self.target, self.numbers = sender, target, count(1)
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)

    def send(self, type: str, fields: dict[int, object]) -> None:
        message = simplefix.FixMessage()
        for tag, value in {8: "FIX.4.4", 35: type, 49: self.sender, 56: self.target, 34: next(self.numbers)}.items():
            message.append_pair(tag, value)
        message.append_utc_timestamp(52)
        for tag, value in fields.items():
            message.append_pair(tag, value)
        if type == "D":
            message.append_utc_timestamp(60)
        self.socket.sendall(message.encode())

    def messages(self) -> Iterator[dict[int, str]]:
        parser = simplefix.FixParser()
        while data := self.socket.recv(4096):
            parser.append_buffer(data)
            while (message := parser.get_message()) is not None:
                yield {int(tag): value.decode("latin-1") for tag, value in message.pairs}


def main(demo_file: str, symbol: str, qty: str, price: str) -> None:
    fix = json.loads(Path(demo_file).read_text())["fix"]
    session, name, is_leaving = Session(fix["sender"], fix["target"], fix["port"]), uuid4().hex, False
    session.send("A", {98: 0, 108: 30, 141: "Y", 553: fix["username"], 554: fix["password"]})
    for message in session.messages():
        type = message[35]
        if type == "A":
            session.send("D", {11: name, 55: symbol, 54: 1, 38: qty, 40: 2, 44: price})
        elif type == "1":
            session.send("0", {112: message[112]})
        elif type == "8" and message.get(11) == name:
            fill = f"{message[32]} at {message[31]}" if message[150] == "F" else message.get(58, "")
            print(STATUSES.get(message[39], message[39]), fill)
            if not is_leaving:
                # Any fills on entry are sent before the answer to this.
                session.send("5", {})
                is_leaving = True
        elif type == "5" and is_leaving:
            return
        elif type in ("3", "j", "5"):
            sys.exit(message.get(58, "The venue refused."))
    sys.exit("The gateway closed the connection. The session's page in the portal says why.")


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
