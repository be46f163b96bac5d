"""`make bench [ONLY=name]`. The last line printed is JSON: each ratio's name and value."""

import json
import sys
from contextlib import ExitStack
from importlib import import_module

from benchmarks.venue import empty_venue

# Each is a module with a `measure`. The last need servers, which would only disturb the first.
ENGINE_ALONE, WITH_DEMO = ("engine", "depth"), ("feed", "admission", "fix")
WITH_SERVERS = ("short_codes", "day_close", "detectors", "order_records", "recovery", "partition")
GROUPS = (*ENGINE_ALONE, *WITH_DEMO, *WITH_SERVERS)


def main() -> None:
    names = sys.argv[1:] or GROUPS
    if unknown := [name for name in names if name not in GROUPS]:
        sys.exit(f"There is no benchmark named {unknown[0]}. Choose from: {', '.join(GROUPS)}.")
    ratios: dict[str, float] = {}
    for groups in (ENGINE_ALONE, WITH_DEMO, WITH_SERVERS):
        chosen = [name for name in groups if name in names]
        with ExitStack() as stack:
            if chosen and groups is WITH_SERVERS:
                stack.enter_context(empty_venue())
            for name in chosen:
                ratios |= import_module(f"benchmarks.{name}").measure()
    print(json.dumps({ratio: round(value, 2) for ratio, value in ratios.items()}))


main()
