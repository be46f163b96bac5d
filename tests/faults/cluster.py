"""Two of each process, and a leader and a standby for each of two partitions, on the test run's servers.

No two share a data directory. Each has one only to say that the clock is the demo's, so that a market is always open.
"""

import json
import re
import signal
import subprocess

import httpx
import psutil
from django.conf import settings
from django.db import connection

from portal.runtime.supervisor import kill_and_wait
from tests.faults.proxy import Proxy
from tests.support import MEZZANOTTE, eventually, free_port, user_environment

PARTITIONS = (0, 1)
TWICE = ("a", "b")


def database_url(name):
    return f"postgres:///{name}?host={settings.DATA_DIR.postgres_sockets}&user=mezzanotte"


class Node:
    def __init__(self, folder, name, arguments, environment):
        self.name, self.folder, self.environment = name, folder / name, environment
        self.command = [MEZZANOTTE, *arguments, "--data-dir", str(self.folder)]
        self.folder.mkdir()
        (self.folder / "venue.json").write_text(json.dumps({"format": 1, "demo": True}))
        self.log_file, self.process = folder / f"{name}.log", None

    def start(self):
        with self.log_file.open("a") as log:
            self.process = subprocess.Popen(self.command, env=self.environment, stdout=log, stderr=log)

    def run(self):
        self.start()
        assert self.process.wait(300) == 0, self.log()
        return self.log()

    def log(self):
        return self.log_file.read_text()

    def kill(self):
        if self.process and self.process.poll() is None:
            own = psutil.Process(self.process.pid)
            kill_and_wait([own, *own.children(recursive=True)])
            self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)


class Cluster:
    def __init__(self, folder, servers):
        self.folder, self.servers, self.nodes = folder, servers, {}
        self.http = httpx.Client(trust_env=False)
        database = connection.settings_dict["NAME"]
        self.web_ports, self.fix_ports = ({each: free_port() for each in TWICE} for _kind in range(2))
        self.environment = user_environment(
            DATABASE_URL=database_url(database),
            REDIS_URL=settings.REDIS_URL,
            SECRET_KEY=settings.SECRET_KEY,
            MEZZANOTTE_DOCUMENTS_DIR=str(settings.DATA_DIR.path / "documents"),
        )
        self.proxies = {
            name: Proxy(settings.DATA_DIR.postgres_sockets / ".s.PGSQL.5432") for name in (*PARTITIONS, "gateway")
        }
        through = {
            name: {"DATABASE_URL": f"postgres://mezzanotte@127.0.0.1:{proxy.port}/{database}?sslmode=disable"}
            for name, proxy in self.proxies.items()
        }
        for each in TWICE:
            self.add(f"web-{each}", "web", "--port", str(self.web_ports[each]))
            self.add(f"gateway-{each}", "gateway", "--port", str(self.fix_ports[each]), **through["gateway"])
            self.add(f"worker-{each}", "worker")
            self.add(f"beat-{each}", "beat")
            for number in PARTITIONS:
                self.add(f"sequencer{number}-{each}", "sequencer", "--partition", str(number), **through[number])

    def node(self, name, *arguments, **environment):
        return Node(self.folder, name, arguments, self.environment | environment)

    def add(self, name, *arguments, **environment):
        self.nodes[name] = self.node(name, *arguments, **environment)

    def __enter__(self):
        for node in self.nodes.values():
            node.start()
        return self

    def __exit__(self, *error):
        for node in self.nodes.values():
            node.kill()
        for proxy in self.proxies.values():
            proxy.close()

    def epochs(self, partition):
        """The node that led in each."""
        found = {}
        for each in TWICE:
            node = self.nodes[f"sequencer{partition}-{each}"]
            found |= {int(epoch): node for epoch in re.findall(r"Leading partition .*?, epoch (\d+)", node.log())}
        return found

    def leader(self, partition):
        epochs = self.epochs(partition)
        return epochs[max(epochs)]

    def kill_server(self, name):
        """With no warning, and with all its children. It comes back by its own crash recovery."""
        child = self.servers.children[name]
        own = psutil.Process(child.process.pid)
        kill_and_wait([own, *own.children(recursive=True)])
        child.process.wait()
        connection.close()
        self.servers.start(child.service)

    def await_whole(self):
        """Every process is up, every partition is led, and each has its standby."""
        eventually(self._is_whole, "the whole cluster", 180)

    def _is_whole(self):
        for node in self.nodes.values():
            assert node.process.poll() is None, f"{node.name} stopped by itself:\n{node.log()[-3000:]}"
        try:
            healthy = [self.http.get(f"http://127.0.0.1:{port}/healthz") for port in self.web_ports.values()]
        except httpx.TransportError:
            return False
        if any(each.status_code != 200 for each in healthy):
            return False
        listening = {
            each.laddr.port
            for name in TWICE
            for each in psutil.Process(self.nodes[f"gateway-{name}"].process.pid).net_connections()
        }
        sequencers = (psutil.Process(node.process.pid) for name, node in self.nodes.items() if "sequencer" in name)
        # Once it has loaded, a sequencer starts its publisher's thread and connects.
        have_started = all(each.num_threads() > 1 and each.net_connections() for each in sequencers)
        return have_started and listening >= set(self.fix_ports.values())
