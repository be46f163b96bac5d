"""Supervision and a firm's reporter at the records' routes, and what they make of the files."""

import csv
import io
from functools import cache

from lxml import etree

from membership.codes.defaults import set_order_defaults
from membership.short_codes.actions import add_short_code
from membership.short_codes.importer import Pair
from portal.accounts.roles import Role
from tests.factories import make_user, manager_of, new_lei, signed_in
from tests.membership.desk import Desk
from tests.support import reference_folder
from trading.regulatory.orders.exporting import export_waiting

# Both are made up. The first is of someone born on 1 January 1980.
ITALIAN, FRENCH = "ITDMODMO80A01X999D", "FR19750314MARIECURIE"
TRADER = 7
ISO = "urn:iso:std:iso:20022:tech:xsd:"
SCHEMAS = {
    "auth.113.001.01": "auth.113.001.01.xsd",
    "auth.016.001.01": "auth.016.001.01_ESMAUG_Reporting_1.1.0.xsd",
    "head.001.001.01": "head.001.001.01_ESMAUG_1.0.0.xsd",
    "head.003.001.01": "head.003.001.01.xsd",
}


def register(firm, code, long_code, kind):
    return add_short_code(firm, Pair(code, long_code, kind), actor=manager_of(firm))[0]


def identify(*traders):
    """Their orders then name who decided and who executed."""
    for trader in traders:
        register(trader.firm, TRADER, ITALIAN, "person")
        set_order_defaults(investment_code=TRADER, execution_code=TRADER, actor=trader.user)


def reporter(firm, role=Role.COMPLIANCE_OFFICER):
    return Desk(firm, make_user(role, firm=firm))


def home_of(desk):
    return signed_in(desk.user).get("/").text


@cache
def schema_in(folder):
    imports = "".join(
        f'<import namespace="{ISO}{name}" schemaLocation="{(folder / file).resolve().as_uri()}"/>'
        for name, file in SCHEMAS.items()
    )
    return etree.XMLSchema(etree.XML(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>'))


def checked(content):
    """Its elements without their namespaces. Where the schemas are at hand, it must fit them."""
    root, folder = etree.fromstring(content), reference_folder() / "esma"
    if folder.exists():
        schema_in(folder).assertValid(root)
    for element in root.iter():
        element.tag = etree.QName(element).localname
    return root


def texts(element, *paths):
    return tuple(element.findtext(path) for path in paths)


class Supervision(Desk):
    def __init__(self):
        super().__init__(None, make_user(Role.SUPERVISION_STAFF))
        self.lei, self.clearing_lei = new_lei(), new_lei()
        # What the authority holds, by reference.
        self.standing = {}

    def export(self, day="2026-03-02", **scope):
        number = self.add("/order-records/new/", **{"first_day": day, "last_day": day, "reason": "A test."} | scope)[
            "id"
        ]
        export_waiting()
        return self.get(f"/order-records/{number}/")

    def download(self, path):
        response = self.client.get(f"/api/v1{path}file/", headers={"Accept": "application/xml"})
        assert response.status_code == 200
        return b"".join(response.streaming_content)

    def records(self, day="2026-03-02", **scope):
        export = self.export(day, **scope)
        assert export["state"] == "ready", export
        content = self.download(f"/order-records/{export['id']}/")
        if scope.get("format") == "xml":
            return checked(content)
        return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))

    def name_venue(self):
        self.add("/transaction-reports/submitter/", lei=self.lei, clearing_lei=self.clearing_lei)

    def decide(self, firm, reporter="venue", since="2026-03-02"):
        self.add(
            "/transaction-reports/firms/correct/", firm=firm.pk, reporter=reporter, since=since, reason="Its status."
        )

    def try_to_generate(self):
        return self.post("/transaction-reports/files/new/")

    def send_file(self):
        """The next file's records, if there are any. The authority would reject one that is out of its turn."""
        if (response := self.try_to_generate()).status_code != 200:
            return []
        self.last_file = f"/transaction-reports/files/{response.json()['id']}/"
        self.envelope = checked(self.download(self.last_file))
        records = self.envelope.findall("Pyld/Document/FinInstrmRptgTxRpt/Tx/*")
        for record in records:
            reference = record.findtext("TxId")
            assert (reference in self.standing) == (record.tag == "Cxl"), reference
            if self.standing.pop(reference, None) is None:
                self.standing[reference] = record
        return records
