import random

from parls.scheduling.incumbent import Incumbent, TopList


def test_a_top_list_does_not_depend_on_the_order_of_its_offers():
    offers = [(weight % 7, bytes([weight])) for weight in range(40)] * 2
    for seed in range(20):
        top = TopList(9)
        for weight, clique in random.Random(seed).sample(offers, len(offers)):
            top.offer(weight, clique, None)
        expected = sorted(set(offers))[-9:]
        assert sorted(each[:2] for each in top.ranked()) == expected
        assert top.take_new() == {clique: weight for weight, clique in expected}
        assert (top.threshold, top.take_new()) == (expected[0][0], {})


def test_each_change_names_its_source():
    incumbent = Incumbent()
    assert incumbent.offer(5, b"a", "tabu") and not incumbent.offer(5, b"b", "kick")
    assert incumbent.tighten(9, "colouring") and not incumbent.tighten(9, "presolve")
    assert (incumbent.found_by, incumbent.bounded_by, incumbent.is_proved) == (
        "tabu",
        "colouring",
        False,
    )
    incumbent.hear(9)
    assert incumbent.is_proved and incumbent.clique == b"a"


def test_a_list_is_complete_only_once_the_bound_meets_its_last_weight():
    incumbent = Incumbent(2)
    incumbent.offer(9, b"a", "")
    incumbent.offer(7, b"b", "")
    incumbent.tighten(9, "")
    assert incumbent.is_proved and not incumbent.is_complete
    incumbent.tighten(7, "")
    assert incumbent.is_complete and incumbent.upper_bound == 9
