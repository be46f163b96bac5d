"""`python -m portal.language` updates the catalogues from a checkout. With `--check` it changes nothing."""

import argparse
import sys

import polib

from portal.language.catalogue import FOLDER
from portal.language.checking import problems, update
from portal.language.extracting import all_messages


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m portal.language", description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail on a missing, fuzzy, obsolete or broken translation")
    only_checks, messages, found = parser.parse_args().check, set(all_messages(FOLDER.parents[1])), []
    for path in sorted(FOLDER.glob("*.po")):
        catalogue = polib.pofile(str(path), wrapwidth=0)
        if not only_checks:
            update(catalogue, messages)
            catalogue.save()
        found += [f"{path.name}: {problem}" for problem in problems(catalogue, messages)]
    advice = "Run `make translations`, and fill in each empty entry."
    print(*found, advice if found else f"Each of {len(messages)} messages is translated.", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
