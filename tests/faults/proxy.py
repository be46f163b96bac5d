"""Stands between a process and PostgreSQL, on loopback, and can break a chosen commit."""

import socket
import threading
from contextlib import suppress

COMMIT = b"COMMIT\0"


class Trap:
    """Sprung by the first commit of a transaction that has sent `marker`."""

    def __init__(self, marker, action):
        self.marker, self.action, self.sprung = marker, action, threading.Event()


def cut_before(client, server, data):
    """The server never hears of the commit."""
    _close(client, server)


def cut_after(client, server, data):
    """The server commits, and the client is never told."""
    _close(client)
    server.sendall(data)


def cut_one_end(client, server, data):
    """The server is left in the transaction, with its locks, as when a machine vanishes."""
    _close(client)


def _close(*ends):
    for end in ends:
        with suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)


class Proxy:
    def __init__(self, server_socket):
        self.server_socket, self.trap, self.abandoned = str(server_socket), None, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        _close(self.listener, *self.abandoned)
        self.listener.close()

    def set_trap(self, marker, action):
        self.trap = Trap(marker, action)
        return self.trap.sprung

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=[self.listener.accept()[0]], daemon=True).start()

    def _relay(self, client):
        server, is_marked = socket.socket(socket.AF_UNIX), False
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            server.connect(self.server_socket)
            threading.Thread(target=self._answer, args=[server, client], daemon=True).start()
            while data := client.recv(65536):
                trap = self.trap
                is_marked |= bool(trap and trap.marker in data)
                if trap and is_marked and COMMIT in data:
                    self.trap = None
                    self.abandoned.append(server)
                    trap.action(client, server, data)
                    trap.sprung.set()
                    if trap.action is cut_one_end:
                        return
                else:
                    server.sendall(data)
        _close(server)
        server.close()

    def _answer(self, server, client):
        with suppress(OSError):
            while data := server.recv(65536):
                client.sendall(data)
        _close(client)
