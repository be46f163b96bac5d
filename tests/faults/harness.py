"""Breaks a cluster in one seeded way after another while four firms trade, and checks everything after each."""

import io
import random
import statistics
import time
from collections import Counter, defaultdict
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.core.management import call_command
from django.db import OperationalError, connection
from django.utils import timezone

from portal import clock
from portal.jobs import sweep
from portal.models import DemoClock
from tests.factories import make_instrument
from tests.faults import proxy
from tests.faults.clients import FixTrader, RestTrader
from tests.faults.cluster import PARTITIONS, TWICE
from tests.faults.ledger import Ledger
from tests.fix.client import FIX44, FIXT
from tests.support import eventually
from trading.models import Partition

JOURNAL_WRITE = b"COPY trading_journalentry"
FIX_WRITE = b"COPY fix_fixmessage"
LAST_HOUR = timedelta(hours=7)


class Harness:
    def __init__(self, cluster, seed):
        self.cluster, self.chance, self.started = cluster, random.Random(seed), clock.now()
        DemoClock.objects.create(pk=1, venue_time=self.started, real_time=timezone.now())
        call_command("partitions", str(len(PARTITIONS)), stdout=io.StringIO())
        self.instruments = [make_instrument() for _ in PARTITIONS]
        for number, instrument in zip(PARTITIONS, self.instruments, strict=True):
            type(instrument).objects.filter(pk=instrument.pk).update(partition=number)
        web, fix = list(cluster.web_ports.values()), list(cluster.fix_ports.values())
        self.traders = [
            RestTrader("ada", seed, self.instruments, web),
            RestTrader("bea", seed, self.instruments, web[::-1]),
            FixTrader("cleo", seed, self.instruments, fix, FIX44),
            FixTrader("dora", seed, self.instruments, fix[::-1], FIXT),
        ]
        self.probe = RestTrader("probe", seed, self.instruments, web)
        self.ledger, self.done, self.failovers = Ledger(), Counter(), defaultdict(list)
        self.rounds = 0

    @contextmanager
    def trading(self):
        """Every firm is in full flow when the body starts, and trades some more after it."""
        self.cluster.await_whole()
        self.rounds += 1
        moment = self.started + min(self.rounds * clock.DEMO_RUN_ON, LAST_HOUR)
        DemoClock.objects.update(venue_time=moment, real_time=timezone.now())
        goals = [each.steps + 2 for each in self.traders]
        for each in self.traders:
            each.start()
        try:
            eventually(
                lambda: all(each.steps >= goal or each.failure for each, goal in zip(self.traders, goals, strict=True)),
                "the flow",
                180,
            )
            time.sleep(self.chance.random() / 10)
            yield
        finally:
            self.wind_down()
        for each in self.traders:
            each.join()
        self.check()

    def wind_down(self):
        for each in self.traders:
            if each.last_step is None:
                each.finish(3)

    def check(self):
        for number in PARTITIONS:
            self.ledger.read_on(number)
        for each in (*self.traders, self.probe):
            self.ledger.check(each)
        call_command("verify", stdout=io.StringIO())

    def suffer(self, name):
        with self.trading():
            getattr(self, name)()
        self.done[name] += 1

    def report(self):
        orders, fills = (sum(map(len, rows.values())) for rows in (self.ledger.orders, self.ledger.fills))
        lines = [f"{self.done.total()} faults, {orders} orders and {fills} fills, each there once."]
        lines += [f"  {name}: {count}" for name, count in sorted(self.done.items())]
        lines += [
            f"  {name} to the next accepted order: median {statistics.median(times):.2f} s, longest {max(times):.2f} s"
            for name, times in sorted(self.failovers.items())
        ]
        return "\n".join(lines)

    def _await_order(self, fault, partition, since):
        """One that is first sent after the fault, and again every 50 ms."""
        self.wind_down()
        self.probe.order(self.instruments[partition].isin, "buy", 100, "9.50", validity="ioc")
        self.failovers[fault].append(time.monotonic() - since)

    def _restart(self, name):
        self.cluster.nodes[name].kill()
        self.cluster.nodes[name].start()

    def kill_leader(self):
        partition = self.chance.choice(PARTITIONS)
        leader, since = self.cluster.leader(partition), time.monotonic()
        leader.kill()
        self._await_order("kill_leader", partition, since)
        assert self.cluster.leader(partition) is not leader
        leader.start()

    def freeze_leader(self):
        partition = self.chance.choice(PARTITIONS)
        leader = self.cluster.leader(partition)
        leader.freeze()
        self._outlive("freeze_leader", leader, partition)

    def freeze_leader_in_commit(self):
        """It has written a batch, and holds its locks. Its COMMIT is held back until it wakes."""
        partition = self.chance.choice(PARTITIONS)
        leader, held = self.cluster.leader(partition), []

        def freeze(client, server, data):
            leader.freeze()
            held.extend([server, data])

        self._spring(partition, JOURNAL_WRITE, freeze)
        self._outlive("freeze_leader_in_commit", leader, partition, held)

    def _outlive(self, fault, leader, partition, held=None):
        failures = leader.log().count("will recover")
        self._await_order(fault, partition, time.monotonic())
        epoch = Partition.objects.get(pk=partition).epoch
        assert self.cluster.leader(partition) is not leader
        if held:
            with suppress(OSError):
                held[0].sendall(held[1])
        leader.wake()
        eventually(lambda: leader.log().count("will recover") > failures, "the old leader to find out")
        assert Partition.objects.get(pk=partition).epoch == epoch

    def _spring(self, name, marker, action):
        assert self.cluster.proxies[name].set_trap(marker, action).wait(60), "No commit came"

    def cut_commit(self):
        """Half of these commit all the same."""
        action = self.chance.choice([proxy.cut_before, proxy.cut_after])
        self._spring(self.chance.choice(PARTITIONS), JOURNAL_WRITE, action)

    def abandon_commit(self):
        partition = self.chance.choice(PARTITIONS)
        self._spring(partition, JOURNAL_WRITE, proxy.cut_one_end)
        self._await_order("abandon_commit", partition, time.monotonic())

    def cut_gateway_commit(self):
        self._spring("gateway", FIX_WRITE, self.chance.choice([proxy.cut_before, proxy.cut_after]))

    def kill_gateway(self):
        """One that a firm is using."""
        port = self.chance.choice(self.traders[2:]).client.port
        self._restart(next(f"gateway-{name}" for name, own in self.cluster.fix_ports.items() if own == port))

    def kill_web(self):
        self._restart(f"web-{self.chance.choice(TWICE)}")

    def kill_worker(self):
        """With every job queued."""
        sweep()
        time.sleep(self.chance.random() / 2)
        self._restart(f"worker-{self.chance.choice(TWICE)}")

    def restart_postgres(self):
        self.cluster.kill_server("postgres")
        self.wind_down()
        eventually(_database_answers, "PostgreSQL")

    def restart_valkey(self):
        """While the workers hold jobs that they have not begun."""
        sweep()
        self.cluster.kill_server("valkey")


def _database_answers():
    try:
        connection.ensure_connection()
    except OperationalError:
        return False
    return True


FAULTS = (
    *("kill_leader", "freeze_leader_in_commit", "kill_gateway", "cut_commit", "restart_postgres", "restart_valkey"),
    *("freeze_leader", "abandon_commit", "cut_gateway_commit", "kill_web", "kill_worker"),
)


def schedule(count, seed):
    """Each kind once, in the order above, and then shuffled rounds of them all."""
    chance, faults = random.Random(seed), list(FAULTS)
    while len(faults) < count:
        faults += chance.sample(FAULTS, len(FAULTS))
    return faults[:count]
