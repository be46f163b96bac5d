from contextlib import closing

from tests.factories import make_instrument
from tests.fix.flow.line import FIX44, Line, seen


def test_a_fix_session_follows_a_book_that_moves_and_its_mass_cancel_reaches_every_partition(two):
    lasting, far = {59: 6, 432: "20260306"}, {48: two.far.isin}
    with closing(Line(two.ada, FIX44)) as ada:
        assert len(ada.give(ada.new("near", 1, 100, "9.90", lasting), ada.new("far", 1, 300, "10", lasting | far))) == 2
        assert seen(ada.order("near", 1, 100, "9.90", far), 103) == [("8", "6")]
        ada.close()
        two.order(two.bea, two.far, "monday", "sell", 100, "10")
        two.move(two.far, 0)
        two.clock("18:00:00")
        two.await_moves()
        two.clock("2026-03-03T10:00:00")
        two.order(two.bea, two.far, "tuesday", "sell", 100, "10")
        assert seen(ada.log_on(), 75, 14) == [("8", "20260302", "100"), ("8", "20260303", "200")]
        assert seen(ada.send("G", {11: "moved", 41: "far", 38: 400}), 150, 151) == [("8", "5", "200")]

        ada.order("third", 1, 100, "10", {48: make_instrument(partition=1).isin})
        cancel = ada.message("q", {11: "all", 530: 7})
        ada.application.receive([cancel])
        assert sorted(each.get(11) for each in ada.log_on()) == ["moved", "near", "third"]
        assert seen(ada.give_again(cancel), 531, 533) == [("r", "7", "3")]

        ada.order("again", 1, 100, "9.90", {59: 3, 48: make_instrument(partition=1).isin})
        two.clock("2026-03-04T10:00:00")
        latest = ada.order("again", 1, 100, "9.90", {59: 3})[-1].get(37)
        assert seen(ada.send("H", {11: "again"}), 37) == [("8", latest)]
