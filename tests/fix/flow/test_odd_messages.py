import random

from tests.fix.flow.line import NOW, parties
from trading.fix.message import Message

ODD = ["0", "-1", "1", "2", "7", "Y", "9" * 18, "9" * 40, "0.0000001", ".", "x", "x" * 70, "é", "²", "20260302", NOW]


def test_no_change_to_a_message_raises_or_draws_an_answer_outside_the_dictionary(open_floor, connect, version):
    floor = open_floor("EXTRAMOT")
    line, draw = connect(floor.ada, version, access_code=floor.ada.liquidity_code), random.Random(9)
    bond, contra = [(48, line.isin), (22, 4)], parties((17, floor.bea.firm.lei))
    order = [*bond, (54, 1), (38, 1000), (40, 2), (44, 99), (59, 6), (432, 20260303), (528, "P")]
    sides = [*bond, (132, 98), (133, 101), (134, 1000), (135, 1000)]
    kinds = {
        "D": [(11, "#"), *order],
        "G": [(11, "#"), (41, "first"), *order],
        "F": [(11, "#"), (41, "other"), (37, 2), *bond, (54, 1)],
        "H": [(11, "first"), (790, "#"), *bond, (54, 1)],
        "AF": [(584, "#"), (585, 1), *bond],
        "q": [(11, "#"), (530, 1), *bond, (54, 2)],
        "S": [(117, "#"), (131, 5), (301, 2), *sides],
        "i": [(117, "#"), (296, 1), (302, "s"), (295, 1), (299, "e"), *sides],
        "Z": [(117, "#"), (298, 1), (295, 1), *bond],
        "R": [(131, "#"), (146, 1), *bond, (54, 1), (38, 200_000), (60, NOW), (126, "20260302-09:01:00"), *contra],
        "AJ": [(693, "#"), (694, 1), (117, 5), (11, "first"), *bond, (54, 1)],
        "AE": [(571, "#"), (856, 0), (572, 5), *bond, (32, 1000), (31, 100), (552, 1), (54, 1), *contra],
    }
    line.order("first", 1, 1000, "99", {59: 6, 432: 20260303})
    messages = []
    for seq in range(2, 250):
        type = draw.choice(list(kinds))
        fields = [(tag, str(value).replace("#", f"id{seq}")) for tag, value in kinds[type]]
        for _ in range(draw.randint(1, 2)):
            tag, value = fields.pop(at := draw.randrange(len(fields)))
            fields[at:at] = draw.choice([[], [(tag, value)] * 2, *[[(tag, draw.choice(ODD))]] * 4])
        messages.append(Message(type, fields, seq))
    assert {each.type for each in line.give(*messages)} == {"3", "8", "9", "r", "j", "AI", "b", "AG", "AR"}
