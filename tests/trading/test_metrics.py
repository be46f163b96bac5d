from prometheus_client import REGISTRY

from tests.portal.test_monitoring import figures
from trading.sequencer import mailbox
from trading.sequencer.models import JournalEntry


def counted(name):
    return REGISTRY.get_sample_value(f"mezzanotte_{name}", {"partition": "0"}) or 0


def test_the_figures_follow_an_order_a_stop_and_a_new_leader(open_floor, sequencer, monkeypatch):
    trader, timed = open_floor().ada, counted("order_seconds_count")
    assert trader.order("a", "buy", 100, "10.00").status_code == 201
    assert counted("order_seconds_count") == timed + 1
    leading = figures()
    assert (leading["partition_answering", "0"], leading["partition_epoch", "0"]) == (1, 1)
    assert (leading["entries_since_snapshot", "0"] > 0, leading["partition_lease_seconds", "0"] <= 3) == (True, True)
    assert (leading["outbox_waiting", "partition-0"], leading["metrics_unread",]) == (0, 0)

    sequencer.stop()
    stopped = figures()
    assert (stopped["partition_answering", "0"], stopped["entries_since_snapshot", "0"]) == (0, 0)
    assert stopped["journal_entries", "0"] == JournalEntry.objects.count()
    # As a leader that dies with an order in its queue.
    lost = counted("orders_unanswered_total")
    mailbox.beat(0, before_pause=True)
    monkeypatch.setattr(mailbox, "ANSWER_SECONDS", 0)
    assert trader.order("b", "buy", 100, "10.00").status_code == 503
    assert (counted("orders_unanswered_total"), figures()["mailbox_waiting", "0"]) == (lost + 1, 1)
    mailbox.fall_silent(0)
    sequencer.start()
    assert figures()["partition_epoch", "0"] == 2
