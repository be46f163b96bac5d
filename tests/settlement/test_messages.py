import io
import zipfile
from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from settlement.demo.depository import confirmation, status_advice
from settlement.messages.receiving import receive
from settlement.models import Balance, Message
from tests.settlement.house import schema_of, statuses
from tests.support import reference_file

DAY = date(2026, 3, 5)
LAUGHS = b"""<!DOCTYPE a [<!ENTITY b "MZ"><!ENTITY c SYSTEM "file:///etc/hostname">]>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:sese.024.001.12">
<S><TxId><AcctOwnrTxId>&b;&c;</AcctOwnrTxId></TxId></S></Document>"""


@pytest.fixture
def house(open_house):
    """An instruction for 1,000 shares and 10,000 euro is due, and the depository has only accepted it."""
    house = open_house()
    house.trade(house.ada, house.bea, 1000, "10.00")
    house.close()
    house.floor.clock("2026-03-05T10:00:00")
    (house.held,) = map(copy, house.depository.books.held.values())
    return house


def part(house, qty, amount, after=0, **changes):
    return confirmation(replace(house.held, settled_qty=after, **changes), qty, Decimal(amount), DAY)


def upload(house, name, content):
    return house.staff.api.post("/api/v1/settlement/messages/upload/", {"file": SimpleUploadedFile(name, content)})


def test_a_bad_message_is_set_aside_and_the_rest_of_its_batch_goes_through(house):
    reference = house.held.reference
    batch = [
        (part(house, 300, 3000), ""),
        (part(house, 300, 3000), "repeated"),
        (part(house, 200, 2000, after=0), "repeated"),
        (part(house, 100, 1000, after=500), "out_of_order"),
        (part(house, 800, 7000, after=300), "too_much"),
        (part(house, 200, 8000, after=300), "too_much"),
        (part(house, 700, 6000, after=300), "mismatch"),
        (part(house, 200, 2000, after=300, isin="GB0987654321"), "mismatch"),
        (part(house, 200, 2000, after=300, currency="USD"), "mismatch"),
        (part(house, 200, 2000, after=300, direction="DBIT"), "mismatch"),
        (part(house, 200, "2000.001", after=300), "invalid"),
        (part(house, 200, 2000, after=300).replace(b"<Unit>200", b"<Unit>NaN"), "invalid"),
        (part(house, 200, 2000, after=300).replace(b"2026-03-05", b"2026-03-06"), "out_of_order"),
        (part(house, 200, 2000, reference="MZ999999999999"), "unknown"),
        (part(house, 200, 2000)[:300], "invalid"),
        (bytes(Message.objects.get(kind="sese.023").content), "invalid"),
        (LAUGHS, "invalid"),
        (b"\0\xff", "invalid"),
        (status_advice(reference, "SttlmSts/Flng", "CLAC"), ""),
        (status_advice(reference, "SttlmSts/Flng", "CLAC"), "repeated"),
        (status_advice(reference, "PrcgSts/AckdAccptd"), "out_of_order"),
        (part(house, 200, 2000, after=300), ""),
    ]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as made:
        for number, (content, _fault) in enumerate(batch):
            made.writestr(f"{number:02d}.xml", content)
    answer = upload(house, "batch.zip", archive.getvalue()).json()["messages"]
    assert [each["fault"] for each in answer] == [fault for _content, fault in batch]
    assert house.office(house.ada).balances("owed_qty", "owed_amount", "cause") == [(500, "5000.00", "securities")]
    assert "Depository messages set aside: 19" in house.staff.page("/")
    assert len(house.office(house.ada).rows("settlement/messages/", "id")) == 5
    early, garbled = answer[3]["id"], answer[17]["id"]
    assert "cannot be read" in house.staff.page(f"/settlement/messages/{garbled}/")
    house.staff.do(f"settlement/messages/{early}/retry/")
    assert house.staff.post(f"settlement/messages/{garbled}/retry/").status_code == 400
    house.staff.do(f"settlement/messages/{garbled}/dismiss/", reason="Noise.")
    assert house.position(house.ada) == (600, -6000)
    assert receive("last", part(house, 400, 4000, after=600)).status == "applied"
    assert receive("more", part(house, 100, 1000, after=1000)).fault == "too_much"
    assert receive("late", status_advice(reference, "SttlmSts/Flng", "LACK")).fault == "out_of_order"
    assert upload(house, "broken.zip", archive.getvalue()[:-30]).status_code == 400


def test_the_folder_is_emptied_of_whole_files_and_loses_none(house, settings):
    incoming = settings.EXCHANGE_DIR / "in"
    files = {"a.xml": b"<Envelope><AppHdr/>" + part(house, 1000, 10_000).partition(b"-->")[2] + b"</Envelope>"}
    for name, content in (files | {".partial": b"<", "b.xml": b" " * 2_000_000}).items():
        (incoming / name).write_bytes(content)
    house.work(answers=False)
    assert [each.name for each in incoming.iterdir()] == [".partial"]
    assert [each.stat().st_size for each in (settings.EXCHANGE_DIR / "too-large").iterdir()] == [2_000_000]
    assert (Balance.objects.get().status, Message.objects.get(name="b.xml").fault) == ("settled", "invalid")


def test_a_rejected_instruction_waits_for_staff(house):
    balance = Balance.objects.get()
    receive("no", status_advice(house.held.reference, "PrcgSts/Rjctd", "SAFE"))
    house.work(answers=False)
    assert [status for status, *_figures in statuses(balance)] == ["rejected"]
    assert "has stopped: 1" in house.staff.page("/")
    house.staff.take(balance, "resend", reason="The account is open now.")
    assert [status for status, *_figures in statuses(balance)] == ["rejected", "waiting"]
    assert house.staff.on(balance, "resend", reason="Twice.").status_code == 400


def test_isos_sample_confirmation_is_read_and_set_aside_as_unknown(venue, settings):
    sample = reference_file("iso20022/sample_sese.025.001.11_iso-mdr.xml")
    settings.ISO20022_DIR = str(sample.parent)
    message = receive(sample.name, sample.read_bytes())
    assert (message.reference, message.qty, message.status, message.fault) == (
        "FRTJ123REC2",
        4_000_000,
        "set_aside",
        "unknown",
    )
    odd = sample.read_bytes().replace(b"<Pmt>APMT", b"<Pmt>SOON")
    assert "does not fit its schema" in receive("odd", odd).summary
    assert all(map(schema_of, ("sese.020.001.07", "sese.023.001.11", "sese.024.001.12", "sese.025.001.11")))
