"""The sequencer's process: stands by until it can lead, leads until it fails or is stopped."""

import logging
import threading
import time
from contextlib import nullcontext, suppress

from django.db import DatabaseError, InterfaceError, connection
from redis import RedisError

from trading.feed.publisher import Publisher
from trading.sequencer import mailbox
from trading.sequencer.leadership import Candidate, LostLeadership
from trading.sequencer.recovery import Standby
from trading.sequencer.sequencer import Sequencer

logger = logging.getLogger(__name__)
MOST_IN_BATCH = 500
IDLE_SECONDS = 0.1
STANDBY_SECONDS = 0.25
CUT_OFF_SECONDS = 2


def serve(partition: int, stop: threading.Event) -> None:
    candidate, standby = Candidate(partition), Standby(partition)
    with Publisher() as publisher:
        while not stop.is_set():
            try:
                if lease := candidate.try_to_lead():
                    with lease.kept_through_long_work():
                        _lead(Sequencer(lease, standby.hand_over()), publisher, stop)
                else:
                    standby.follow()
                    with candidate.ready() if mailbox.is_reachable() else nullcontext():
                        stop.wait(STANDBY_SECONDS)
                    continue
            except (DatabaseError, InterfaceError, LostLeadership) as error:
                logger.warning("Partition %s will recover from its journal: %s", partition, error)
                # This lets go of the lock too.
                connection.close()
            stop.wait(STANDBY_SECONDS)


def _lead(sequencer: Sequencer, publisher: Publisher, stop: threading.Event) -> None:
    number, lease = sequencer.number, sequencer.lease
    logger.info("Leading partition %s from entry %s, epoch %s.", number, sequencer.seq, lease.partition.epoch)
    envelopes: list[mailbox.Envelope] = []
    heard_at = time.monotonic()
    while True:
        try:
            outcome = sequencer.process(envelopes)
        except Exception:
            with suppress(RedisError):
                mailbox.fall_silent(number)
                mailbox.answer((envelope.reply_to, None) for envelope in envelopes)
            raise
        publisher.mark(
            outcome.changed_books, outcome.changed_firms, is_urgent=outcome.is_urgent, has_news=outcome.has_news
        )
        with suppress(RedisError):
            mailbox.answer(outcome.replies)
        if stop.is_set():
            break
        sequencer.keep_lease()
        if sequencer.is_snapshot_due():
            with suppress(RedisError):
                mailbox.beat(number, before_pause=True)
            sequencer.take_snapshot()
        try:
            mailbox.beat(number)
            envelopes = mailbox.take(number, MOST_IN_BATCH, IDLE_SECONDS)
            heard_at = time.monotonic()
        except RedisError:
            if time.monotonic() - heard_at > CUT_OFF_SECONDS and lease.has_ready_standby():
                logger.warning("Partition %s passes to its standby, which can reach Valkey.", number)
                lease.release()
                # Long enough for the standby to take the lock first.
                stop.wait(CUT_OFF_SECONDS)
                return
            # Timers and the portal's decisions go on without Valkey.
            envelopes = []
            stop.wait(IDLE_SECONDS)
    with suppress(RedisError):
        mailbox.fall_silent(number)
    sequencer.take_snapshot()
    lease.release()
