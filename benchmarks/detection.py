"""`python -m benchmarks.detection [SEED]`: each detector's hits and false alarms, as a Markdown table."""

import argparse
from importlib import import_module

from benchmarks.venue import empty_venue

USUAL_SEED = 2026


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int, nargs="?", default=USUAL_SEED)
    seed = parser.parse_args().seed
    with empty_venue():
        trial = import_module("benchmarks.flow.trial")
        clean, planted = (trial.run_trial(seed, is_planted=is_planted) for is_planted in (False, True))
    for name, result in (("Nothing planted", clean), ("With planted cases", planted)):
        print(f"{name}: {result.orders:,} orders and quotes, {result.contracts:,} contracts")
    print(f"Seed {seed}: {trial.SHARES} shares, {trial.DAYS} days, {trial.CASES_OF_EACH} cases at each strength\n")
    columns = ["Detector", *map(str, trial.STRENGTHS), "False alarms, nothing planted", "Other alerts, with cases"]
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for detector in trial.CASES:
        hits = [planted.hits[detector, strength] for strength in trial.STRENGTHS]
        print("|", " | ".join(map(str, [detector, *hits, clean.others[detector], planted.others[detector]])), "|")


main()
