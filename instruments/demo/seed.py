from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import Any

from stdnum import isin

from instruments.demo import ISIN_PREFIX, applying
from instruments.listing.applying import set_offer
from instruments.listing.editing import save_row
from instruments.listing.loading import upload_list
from instruments.models import Instrument, Issuer, Listing, Offer
from instruments.offers.actions import open_takeover
from instruments.terms.actions import change_terms
from membership.demo import SIMULATED_SPECIALIST, SIMULATED_TRADERS
from membership.models import Firm
from portal import clock
from portal.demo.cast import Cast
from portal.files.importing import ReadOptions
from portal.rulebook.markets import get_market
from portal.rulebook.time_limits import add_months

COLUMNS = ["Symbol", "Name", "Class", "Currency", "Reference price", "Lot", "Tick band", "Maturity"]
# A maturity is given in months from today.
INSTRUMENTS: dict[str, list[tuple[str, str, str, str, str, int, str, int]]] = {
    "AIM": [
        ("XALBA", "Alba Robotica", "share", "EUR", "12.40", 100, "D", 0),
        ("XBREZ", "Brezza Energie", "share", "EUR", "3.58", 500, "C", 0),
        ("XCEDR", "Cedro Alimentari", "share", "EUR", "27.50", 50, "D", 0),
        ("XDUNA", "Duna Software", "share", "EUR", "7.25", 200, "C", 0),
        ("XERIC", "Erica Biomedica", "share", "EUR", "1.64", 1000, "B", 0),
        ("XFIOR", "Fiordo Nautica", "share", "EUR", "62.00", 25, "D", 0),
    ],
    "EXTRAMOT": [
        ("XGINE", "Ginestra Acque 4.25%", "bond", "EUR", "101.35", 1000, "", 66),
        ("XHIMA", "Himalia Shipping 5% in dollars", "bond", "USD", "99.12", 2000, "", 18),
    ],
    "MOT": [
        ("XISOL", "Repubblica di Isola 3%", "government_bond", "EUR", "98.64", 1000, "", 108),
        ("XLARI", "Larice Banca 2.5%", "bond", "EUR", "99.87", 1000, "", 14),
    ],
    "ETFPLUS": [
        ("XMARE", "Marea Azioni Europa ETF", "index_etf_2", "EUR", "41.25", 1, "", 0),
        ("XNUBE", "Nube Titoli di Stato ETF", "index_etf_1", "EUR", "152.40", 1, "", 0),
    ],
    "SEDEX": [
        ("XONDA", "Onda Turbo Long", "leverage_a", "EUR", "1.215", 1, "", 0),
        ("XPINO", "Pino Cash Collect", "investment_b", "EUR", "97.30", 1, "", 0),
        ("XQUAR", "Quarzo Call in yen", "covered_warrant", "JPY", "142.0", 1, "", 0),
        ("XRIVA", "Riva Bonus, in buy-back", "investment_b", "EUR", "54.20", 1, "", 0),
        ("XSOLE", "Sole Turbo Short", "leverage_a", "EUR", "0.842", 1, "", 0),
    ],
}
EARLY = {
    "AIM": ("XTIGL", "Tiglio Arredi", "share", "EUR", "8.00", 100, "C", 0),
    "EXTRAMOT": ("XUVA", "Uva Cantine 4%", "bond", "EUR", "100.40", 1000, "", 50),
}
EARLY_NUMBERS = 101
COUPONS = {"XUVA": "4", "XGINE": "4.25", "XHIMA": "5", "XISOL": "3", "XLARI": "2.5"}
# The specialist's firm supports these, and a simulated firm the rest.
OF_SPECIALIST = ("XALBA", "XBREZ", "XCEDR", "XDUNA", "XGINE", "XPINO", "XSOLE")
SUPPORTED = ("AIM", "EXTRAMOT", "SEDEX")
INACTIVE = "XSOLE"
IN_BUY_BACK = "XRIVA"


BARRIERS = {"XONDA": "18.5", "XSOLE": "24"}
OF_THE_ISSUER = ("SEDEX", "EXTRAMOT")
CFI_CODES = {"AIM": "ESVUFR", "EXTRAMOT": "DBFUFB", "MOT": "DBFUFB", "ETFPLUS": "CEOGES", "SEDEX": "RFSTCB"}
CERTIFICATE = {"Underlying": "Indice Fittizio 30", "Kind of underlying": "index", "Parity": "0.01"}


def seed_instruments(cast: Cast) -> None:
    _Seeder(cast, 1).run()


def admit_early(cast: Cast) -> None:
    """For the demo's past days."""
    seeder = _Seeder(cast, EARLY_NUMBERS)
    for market, instrument in EARLY.items():
        seeder.admit(seeder.load(market, [seeder.row(market, *instrument)], is_supported=False))


def _isins(first: int) -> Iterator[str]:
    for number in count(first):
        code = f"{ISIN_PREFIX}{number:05d}"
        yield code + isin.calc_check_digit(code)


class _Seeder:
    def __init__(self, cast: Cast, first_number: int) -> None:
        self.cast, self.today, self.isins = cast, clock.today(), _isins(first_number)
        if not Issuer.objects.exists():
            applying.register_issuer(cast.add("issuer", "Demo issuer"), "Banca Vela (fictional)")
        self.staff, self.person, self.issuer = cast["listing_staff"], cast["issuer"], Issuer.objects.get()
        self.maker, self.specialist = (
            Firm.objects.get(pk=cast[key].organisation_id or 0) for key in (SIMULATED_TRADERS[0], SIMULATED_SPECIALIST)
        )

    def run(self) -> None:
        for market, instruments in INSTRUMENTS.items():
            self.admit(self.load(market, [self.row(market, *each) for each in instruments]))
        bought_back = Instrument.objects.get(symbol=IN_BUY_BACK)
        change_terms(bought_back, {"buy_back": True}, reason="The issuer is buying it back.", actor=self.staff)
        self._filings()
        self._offers()
        self._applications_in_progress()

    def row(self, market: str, symbol: str, name: str, *terms: Any) -> dict[str, object]:
        *given, months = terms
        cells = [symbol, f"{name} (fictional)", *given, add_months(self.today, months) if months else ""]
        more = CERTIFICATE | {"Knock-out level": BARRIERS.get(symbol, "")} if market == "SEDEX" else {}
        if symbol in COUPONS:
            more = {"Coupon rate": COUPONS[symbol], "Coupons a year": "2"}
        return {"ISIN": next(self.isins), **dict(zip(COLUMNS, cells, strict=True)), "CFI": CFI_CODES[market], **more}

    def load(self, market: str, rows: list[dict[str, object]], *, is_supported: bool = True) -> Listing:
        issuer: Issuer | None = self.issuer if market in OF_THE_ISSUER else None
        upload = applying.as_file(f"fictional-{market.lower()}", rows)
        [listing] = upload_list(upload, ReadOptions(market, "."), issuer=issuer, actor=self.staff)
        for row in (
            listing.rows.exclude(instrument_class="unexercised_right") if is_supported and market in SUPPORTED else []
        ):
            firm = self.specialist if row.symbol in OF_SPECIALIST else self.maker
            provider = {"liquidity_provider": firm, "starts_inactive": row.symbol == INACTIVE}
            save_row(row, provider if market == "SEDEX" else {"specialist": firm}, actor=self.staff)
        return listing

    def admit(self, listing: Listing, **decision: Any) -> None:
        applying.approve(applying.propose(listing, self.staff, **decision), self.cast["approver"])

    def _filings(self) -> None:
        """One in time, and one that is late and leaves the next overdue."""
        today, settling = self.today, get_market("SEDEX").settlement_calendar
        days = {"record_date": settling.add(today, 8), "paid_on": settling.add(today, 9)}
        applying.file(Instrument.objects.get(symbol="XPINO"), "periodic_amount", self.person, amount="0.75", **days)
        period = {"starts": add_months(today, -6), "ends": today, "paid_on": today}
        applying.file(Instrument.objects.get(symbol="XGINE"), "coupon", self.person, rate="2.125", **period)
        applying.file(self.issuer, "rating", self.person, agency="Fictional Ratings", rating="BBB+", day=today)

    def _offer(self, market: str, kind: str, **terms: Any) -> Offer:
        last_day = get_market(market).calendar.add(self.today, 4)
        return Offer(market=market, kind=kind, first_day=self.today, last_day=last_day, dealer=self.maker, **terms)

    def _offers(self) -> None:
        settles = get_market("EXTRAMOT").calendar.add(self.today, 6)
        bid = {"qty": 2_000_000, "price": Decimal("100.5"), "bidder": "Zefiro Holding (fictional)"}
        takeover = self._offer("EXTRAMOT", Offer.Kind.TAKEOVER, settlement_date=settles, **bid)
        open_takeover(Instrument.objects.get(symbol="XHIMA"), takeover, actor=self.staff)
        bond = self.row("EXTRAMOT", "XVELA", "Banca Vela 3.75%", "bond", "EUR", "100", 1000, "", 60)
        listing = applying.draft("EXTRAMOT", [bond], self.person, provider=self.specialist.pk)
        offer = self._offer(
            "EXTRAMOT", Offer.Kind.DISTRIBUTION, qty=5_000_000, price=Decimal(100), settlement_date=settles
        )
        offer.decision_day = offer.last_day
        set_offer(listing, offer, actor=self.person)
        self.admit(applying.review(applying.sign(listing, self.person), self.staff), first_day=settles)
        rights = self.load(
            "AIM",
            [
                self.row(
                    "AIM", "XZALB", "Alba Robotica, unexercised rights", "unexercised_right", "EUR", "0.25", 100, "", 0
                )
                | {"CFI": "RSSXXR"}
            ],
        )
        set_offer(rights, self._offer("AIM", Offer.Kind.RIGHTS, qty=50_000), actor=self.staff)
        self.admit(rights)

    def _applications_in_progress(self) -> None:
        names = {f"XVT{number}": f"Vela Turbo {number}" for number in range(1, 6)}
        turbos = [self.row("SEDEX", *each, "leverage_a", "EUR", "1.5", 1, "", 12) for each in names.items()]
        applying.sign(applying.draft("SEDEX", turbos, self.person, provider=self.specialist.pk), self.person)
        for symbol, name, months in (("XVE30", "Banca Vela 3%", 36), ("XVE45", "Banca Vela 4.5%", 84)):
            bond = self.row("EXTRAMOT", symbol, name, "bond", "EUR", "99.5", 1000, "", months)
            listing = applying.draft("EXTRAMOT", [bond], self.person, provider=self.specialist.pk)
            applying.review(applying.sign(listing, self.person), self.staff)
        applying.propose(listing, self.staff)
