"""An application of 5,000 certificates and one of 50,000, each on a running demo while a member trades."""

import tempfile
import time
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from statistics import median

from stdnum import isin

from benchmarks.demo import LONGEST_WAIT, Demo, running_demo
from benchmarks.timing import meanwhile

ROWS = 5000
REPEATS = 3
GIGABYTE = 10**9
DECLARED = ("has_clear_terms", "has_auditor", "ratings_filed", "is_transferable", "automatic_exercise")


@dataclass
class Trial:
    seconds: float
    # In bytes, before it and at its most.
    resting: int
    peak: int
    order_waits: list[float]


def _isin(number: int) -> str:
    base = f"ITBENC{number:05d}"
    return base + str(isin.calc_check_digit(base))


def _file(rows: int, today: date) -> bytes:
    maturity = today + timedelta(days=400)
    lines = [
        f"{_isin(n)};Turbo {n};leverage_a;{1 + n % 90}.{n % 100:02d};0.01;An index;index;{20000 + n};{maturity}"
        for n in range(rows)
    ]
    return "\n".join(["ISIN;Name;Class;Price;Parity;Underlying;Kind of underlying;Strike;Maturity", *lines]).encode()


def _draft(demo: Demo, today: date) -> str:
    case: str = demo.post("issuer", "/listings/new/", market="SEDEX")["case"]
    (firm,) = demo.get("specialist", "/firms/")["results"]
    answers = dict.fromkeys(("document_dated", "published_on"), str(today - timedelta(days=30)))
    answers |= dict.fromkeys(("document_url", "kid_url"), "https://issuer.example/")
    answers |= {"document_kind": "prospectus", "segment": "domestic", "settlement_system": "monte_titoli"}
    demo.post(
        "issuer", f"/cases/{case}/listing/questions/", provider=firm["id"], **answers, **dict.fromkeys(DECLARED, True)
    )
    return case


def _admit(demo: Demo, case: str, content: bytes, rows: int, today: date) -> None:
    """Every step that people take, then the job, until the last certificate has a book."""
    listing = f"/cases/{case}/listing/"
    demo.send("issuer", "POST", f"{listing}upload/", files={"file": ("list.csv", content)})
    text_hash = demo.get("issuer", listing)["to_sign"]["text_hash"]
    demo.post("issuer", f"{listing}sign/", signs_as="legal_representative", is_signed=True, text_hash=text_hash)
    consent = max(each["reference"] for each in demo.get("specialist", "/cases/")["results"])
    demo.post("specialist", f"/cases/{consent}/steps/accept/")
    demo.post("listing_staff", f"/cases/{case}/steps/confirm/")
    demo.post("listing_staff", f"{listing}propose/", first_day=str(today), reasons="A benchmark.")
    demo.post("approver", f"{listing}approve/")
    progress, deadline = set(), time.monotonic() + LONGEST_WAIT
    while (found := demo.get("issuer", listing))["state"] != "admitted" and time.monotonic() < deadline:
        progress.add(found["done"])
        time.sleep(0.25)
    if found["rows"] != {"done": rows} or not progress - {0, rows}:
        raise SystemExit(
            "The certificates were not all admitted with their progress shown, so their cost says nothing."
        )
    while demo.clients["trader"].get(f"/instruments/{_isin(rows - 1)}/book/").is_error:
        if time.monotonic() > deadline:
            raise SystemExit("The engine did not open the last certificate's book.")
        time.sleep(0.05)


def _trial(rows: int) -> Trial:
    with tempfile.TemporaryDirectory(prefix="mezzanotte-bench-") as folder, running_demo(Path(folder, "venue")) as demo:
        share = next(each for each in demo.get("trader", "/instruments/")["results"] if each["symbol"] == "XALBA")
        today, numbers = date.fromisoformat(share["first_day"]), count()

        def order() -> float:
            side, start = ("buy", "sell")[(number := next(numbers)) % 2], time.perf_counter()
            terms = {"isin": share["isin"], "side": side, "type": "limit", "qty": share["lot"], "price": "12.40"}
            demo.post(("trader", "other_trader")[number % 2], "/orders/", client_id=f"bench{number}", **terms)
            return time.perf_counter() - start

        case, content, resting = _draft(demo, today), _file(rows, today), demo.memory()
        with meanwhile(order, 0.2) as waits, meanwhile(demo.memory, 0.5) as memory:
            start = time.perf_counter()
            _admit(demo, case, content, rows, today)
            seconds = time.perf_counter() - start
        return Trial(seconds, resting, max(memory), waits)


def measure() -> dict[str, float]:
    pairs = [(_trial(ROWS), _trial(10 * ROWS)) for _ in range(REPEATS)]
    small, large = (median(pair[index].seconds for pair in pairs) for index in (0, 1))
    worst = max((each for _, each in pairs), key=lambda each: each.peak - each.resting)
    added, waits = (worst.peak - worst.resting) / GIGABYTE, [wait for _, each in pairs for wait in each.order_waits]
    print(f"admission_at_10x: {small:.1f} seconds for {ROWS:,} certificates, and {large:.1f} for {10 * ROWS:,}")
    print(f"  The larger added {added:.2f} GB to the {worst.resting / GIGABYTE:.2f} GB of the whole demo at rest")
    print(f"  Its {len(waits)} orders were all taken, half within {median(waits):.2f} seconds, all in {max(waits):.2f}")
    return {"admission_at_10x": large / small, "admission_memory_vs_1gb": added}
