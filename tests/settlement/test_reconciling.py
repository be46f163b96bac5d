import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.factories import signed_in


def compare(office, content):
    return office.api.post("/api/v1/settlement/reconciliations/", {"file": SimpleUploadedFile("own.csv", content)})


@pytest.mark.rule("AIM 1401", "AIM Sec.145 (first)")
def test_a_firms_file_is_compared_with_the_venues_contracts(open_house):
    house = open_house()
    ada, bea, isin = house.ada, house.bea, house.instrument.isin
    trades = [house.trade(ada, bea, qty, "10.10") for qty in (100, 100, 200, 300, 400)]
    house.trade(bea, ada, 700, "10.00")
    house.amend(trades[3])
    house.work()
    office = house.office(ada)
    export = signed_in(office.user).get("/settlement/contracts/?export=csv").getvalue()
    assert (compare(office, export).json()["matched"], compare(office, export).json()["differences"]) == (5, 0)
    rows = [
        ";A;100;10,10;1.010,00",
        ";acquisto;100;10,1;",
        ";A;200;10,20;",
        f"{trades[3]};A;300;10,10;",
        ";V;700;10,00;7.000,01",
        ";V;900;9,50;",
    ]
    own = "\n".join(
        [
            "Contratto;Segno;Quantità;Prezzo;Controvalore;Codice ISIN;Data operazione",
            *(f"{row};{isin};02.03.2026" for row in rows),
        ]
    )
    made = compare(office, own.encode("cp1252")).json()
    assert made["matched"] == 2
    assert office.rows(f"settlement/reconciliations/{made['id']}/", "kind", "row", "qty", "detail") == [
        ("differs", 4, 200, "Price: yours is 10.20, and ours 10.10."),
        ("cancelled", 5, 300, ""),
        ("differs", 6, 700, "Amount to settle: yours is 7,000.01, and ours 7,000.00."),
        ("only_yours", 7, 900, ""),
        ("only_ours", None, 400, ""),
    ]
    assert "Missing from your file" in office.page(made["url"])
    assert signed_in(house.office(bea).user).get(made["url"]).status_code == 404
    refused = compare(office, own.replace(";V;900", ";X;900").replace(";A;200", ";A;-200").encode()).text
    assert ("Row 4, Quantit" in refused, "Row 7, Segno" in refused) == (True, True)
