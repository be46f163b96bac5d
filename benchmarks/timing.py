"""Times two ways of doing something in turn, so that a busy machine slows both alike."""

import gc
import time
from collections.abc import Callable
from statistics import median

# Sets up one run, untimed, and gives the part to time.
Trial = Callable[[], Callable[[], object]]
REPEATS = 9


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
