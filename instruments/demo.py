"""The demo's instruments. Each is fictional, and was admitted from an uploaded list."""

from stdnum import isin

from instruments.listing.actions import admit_list, upload_list
from portal import clock
from portal.accounts.models import Organisation
from portal.accounts.roles import Role
from portal.demo.cast import Cast
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, check_upload
from portal.tables.export import to_csv

ISIN_PREFIX = "ITDEMO"
# Symbol, name, class, reference price, lot, tick band.
INSTRUMENTS = [
    ("XALBA", "Alba Robotica", "share", "12.40", 100, "D"),
    ("XBREZ", "Brezza Energie", "share", "3.58", 500, "C"),
    ("XCEDR", "Cedro Alimentari", "share", "27.50", 50, "D"),
    ("XDUNA", "Duna Software", "share", "7.25", 200, "C"),
    ("XERIC", "Erica Biomedica", "share", "1.64", 1000, "B"),
    ("XFIOR", "Fiordo Nautica", "share", "62.00", 25, "D"),
]


def seed_instruments(cast: Cast) -> None:
    issuer = Organisation.objects.create(name=f"{INSTRUMENTS[0][1]} (fictional)")
    cast.add("issuer", "Demo issuer", [Role.ISSUER], issuer)
    rows: list[list[object]] = [["ISIN", "Symbol", "Name", "Class", "Reference price", "Lot", "Tick band"]]
    for number, (symbol, name, *terms) in enumerate(INSTRUMENTS, 1):
        code = f"{ISIN_PREFIX}{number:05d}"
        rows.append([code + isin.calc_check_digit(code), symbol, f"{name} (fictional)", *terms])
    upload = check_upload("fictional-instruments.csv", to_csv(rows), TABLES)
    listing = upload_list(upload, ReadOptions("AIM"), actor=cast["listing_staff"])
    admit_list(listing, first_day=clock.today(), actor=cast["listing_staff"])
