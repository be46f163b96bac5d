from tests.trading.engine.desk import Desk
from trading.engine import snapshot
from trading.engine.commands import CancelOrder, MassCancel, ModifyOrder
from trading.engine.events import Cancelled, Modified


def run(engine, command):
    return engine.run(engine.now_us, command)


def test_a_ticket_is_good_once_even_if_its_command_was_refused_and_outlasts_a_snapshot():
    desk, cancel = Desk(), CancelOrder("b", "A", ticket="t")
    assert [each.code for each in run(desk.engine, cancel)] == ["unknown_order"]
    desk.order("b", 100, "10")
    engine = snapshot.load(snapshot.dump(desk.engine))
    assert [each.code for each in run(engine, cancel)] == ["id_in_use"]
    assert run(engine, MassCancel("", "A", prefix="another")) == []
    assert run(engine, CancelOrder("b", "A", ticket="u")) == [Cancelled("b", 100, "requested")]


def test_what_traded_while_a_change_was_on_its_way_comes_off_its_quantity():
    desk = Desk()
    desk.order("b", 500, "10")
    desk.order("s", 200, "10")
    assert [each.code for each in run(desk.engine, ModifyOrder("b", "A", qty=200, from_qty=500))] == ["already_filled"]
    assert run(desk.engine, ModifyOrder("b", "A", qty=600, from_qty=500)) == [Modified("b", 10_000_000, 400)]
