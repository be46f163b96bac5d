"""`make bench [ONLY=name]`. The last line printed is JSON: each ratio's name and value."""

import json
import sys
from collections.abc import Callable

from benchmarks import depth, engine

GROUPS: dict[str, Callable[[], dict[str, float]]] = {"engine": engine.measure, "depth": depth.measure}


def main() -> None:
    names = sys.argv[1:] or list(GROUPS)
    if unknown := [name for name in names if name not in GROUPS]:
        sys.exit(f"There is no benchmark named {unknown[0]}. Choose from: {', '.join(GROUPS)}.")
    print(json.dumps({ratio: round(value, 2) for name in names for ratio, value in GROUPS[name]().items()}))


main()
