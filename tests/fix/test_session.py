import pytest

from tests.factories import make_member
from tests.fix.client import FIX44, FIXT


@pytest.mark.parametrize("version", [FIX44, FIXT])
def test_smoke(echoes, gateway, version):
    c = gateway.log_on(make_member(), version, cancels_on_disconnect=True)
    assert c.ask("D", {11: "a"})[35, 11] == ("8", "a")
    c.send("D", {11: "b"})
    c.read()
    c.drop()
    c.encode("D", {11: "lost"})
    c.logon()
    assert [r[11] for r in c.sync()] == ["b", "lost"]
    echoes.tell(c, "x")
    assert c.receive()[148] == "x"
    c.logout()
    assert len(echoes.cancelled) == 2
