"""The demo's instruments. Each is fictional, and was admitted from an uploaded list."""

from itertools import count

from stdnum import isin

from instruments.listing.actions import admit_list, edit_row, upload_list
from instruments.models import Instrument, Listing
from instruments.terms.actions import change_terms
from membership.demo import SIMULATED_SPECIALIST, SIMULATED_TRADERS
from membership.models import Firm
from portal import clock
from portal.accounts.models import Organisation
from portal.accounts.roles import Role
from portal.demo.cast import Cast
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, check_upload
from portal.rulebook.time_limits import add_months
from portal.tables.export import to_csv

ISIN_PREFIX = "ITDEMO"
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
# The specialist's firm is the liquidity provider of these, and a simulated firm that of the rest.
OF_SPECIALIST = ("XPINO", "XSOLE")
INACTIVE = "XSOLE"
IN_BUY_BACK = "XRIVA"


def seed_instruments(cast: Cast) -> None:
    issuer = Organisation.objects.create(name=f"{INSTRUMENTS['AIM'][0][1]} (fictional)")
    cast.add("issuer", "Demo issuer", [Role.ISSUER], issuer)
    staff, today, numbers = cast["listing_staff"], clock.today(), count(1)
    for market, instruments in INSTRUMENTS.items():
        rows: list[list[object]] = [["ISIN", *COLUMNS]]
        for symbol, name, *terms, months in instruments:
            code, maturity = (
                f"{ISIN_PREFIX}{next(numbers):05d}",
                add_months(today, months).isoformat() if months else "",
            )
            rows.append([code + isin.calc_check_digit(code), symbol, f"{name} (fictional)", *terms, maturity])
        upload = check_upload(f"fictional-{market.lower()}.csv", to_csv(rows), TABLES)
        listing = upload_list(upload, ReadOptions(market, "."), actor=staff)
        if listing.rules.is_provider_led(on=today):
            _name_providers(cast, listing)
        admit_list(listing, first_day=today, actor=staff)
    bought_back = Instrument.objects.get(symbol=IN_BUY_BACK)
    change_terms(bought_back, {"buy_back": True}, reason="The issuer is buying it back.", actor=staff)


def _name_providers(cast: Cast, listing: Listing) -> None:
    for row in listing.rows.all():
        provider = cast[SIMULATED_SPECIALIST if row.symbol in OF_SPECIALIST else SIMULATED_TRADERS[0]]
        terms = {
            "liquidity_provider": Firm.objects.get(pk=provider.organisation_id or 0),
            "starts_inactive": row.symbol == INACTIVE,
        }
        edit_row(row, terms, actor=cast["listing_staff"])
