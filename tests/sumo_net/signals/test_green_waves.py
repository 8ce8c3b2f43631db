from scenarios.phases import Phase
from sumo_net.signals.green_waves import Block, coordinated_offsets_s, middle_of_green_s


def test_a_wave_runs_one_way_exactly():
    blocks = [Block("a", "b", 20, 1), Block("b", "c", 85, 1), Block("x", "y", 30, 1)]
    assert coordinated_offsets_s(blocks, 90) == {"a": 0, "b": 20, "c": 15, "x": 0, "y": 30}


def test_two_directions_meet_halfway():
    # There wants b to be 40 s later, and back 40 s earlier, which is 50 s later.
    assert coordinated_offsets_s([Block("a", "b", 40, 1), Block("b", "a", 40, 1)], 90)["b"] == 45


def test_the_middle_of_a_green():
    phases = [Phase(("EB",), 40, 3, 2), Phase(("NBT",), 20, 3, 2)]
    assert [middle_of_green_s(phases, movement) for movement in ("EBL", "NBR")] == [20, 55]
