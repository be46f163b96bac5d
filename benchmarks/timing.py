"""Times two ways of doing something in turn, so that a busy machine slows both alike."""

import gc
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from statistics import median
from typing import TypeVar

# Sets up one run, untimed, and gives the part to time.
Trial = Callable[[], Callable[[], object]]
REPEATS = 9
T = TypeVar("T")


def median_seconds(*trials: Trial) -> list[float]:
    samples: list[list[float]] = [[] for _ in trials]
    for _ in range(REPEATS):
        for trial, seconds in zip(trials, samples, strict=True):
            run = trial()
            gc.collect()
            start = time.perf_counter()
            run()
            seconds.append(time.perf_counter() - start)
    return [median(seconds) for seconds in samples]


@contextmanager
def meanwhile(sample: Callable[[], T], every: float) -> Iterator[list[T]]:
    """Whatever a sample raises ends the benchmark."""
    samples: list[T] = []
    stop = threading.Event()

    def repeat() -> None:
        while not stop.wait(every):
            samples.append(sample())

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(repeat)
        try:
            yield samples
        finally:
            stop.set()
        future.result()
