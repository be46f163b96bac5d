"""Its routes. `test_moves` holds each against every kind of visitor."""

MOVERS = {"supervision_staff", "administrator"}
ROUTES = {
    **dict.fromkeys(["partitions", "api_moves", "move_new", "api_move_new"], ("", MOVERS)),
    **dict.fromkeys(["move_withdraw", "api_move_withdraw"], ("move", MOVERS)),
}
