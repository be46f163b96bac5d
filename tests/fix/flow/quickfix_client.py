"""QuickFIX as a member's system: `python quickfix_client.py SETTINGS`. It sends each line of its input as a message.

It prints what passed its validation, and the session's own messages that it sends.
"""

import os
import sys

import quickfix


class Member(quickfix.Application):
    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        say("ready")

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":
            for tag, name in ((553, "Username"), (554, "Password")):
                message.setField(tag, settings.get(session).getString(name))
        else:
            say(f"out {message.toString()}")

    def toApp(self, message, session):
        pass

    def fromAdmin(self, message, session):
        pass

    def fromApp(self, message, session):
        say(f"in {message.toString()}")


def say(line):
    os.write(1, f"{line}\n".encode())


if __name__ == "__main__":
    settings, member = quickfix.SessionSettings(sys.argv[1]), Member()
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(member, store, settings)
    names = ("TransportDataDictionary", "AppDataDictionary")
    dictionaries = [quickfix.DataDictionary(settings.get(member.session).getString(name)) for name in names]
    initiator.start()
    for line in sys.stdin:
        quickfix.Session.sendToTarget(quickfix.Message(line.rstrip("\n"), *dictionaries, False), member.session)
    os._exit(0)
