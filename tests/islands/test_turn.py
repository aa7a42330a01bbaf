from parls.islands.messages import Assignment, Score
from parls.islands.workers.turn import Turn


def run_segments(weights, bar, segments=4):
    turn, ends = Turn(Assignment("tabu", 1, {}), 1000, 402, segments, bar), []
    for weight in weights:
        ends.append(turn.segment_ends_at)
        turn.end_segment(weight)
        if turn.is_over:
            return turn.score(), ends
    raise AssertionError("the turn did not end")


def test_segments_share_the_turns_work_and_its_merit_is_their_mean():
    score, ends = run_segments([90, 100, 80, 94], bar=0)
    assert ends == [1100, 1201, 1301, 1402]
    assert (score, score.merit) == (Score("tabu", {}, 100, 9.0), 91)


def test_a_poor_turn_is_cut_short_but_not_by_its_first_segment():
    assert len(run_segments([70, 80, 200, 200], bar=90)[1]) == 2
    assert len(run_segments([70, 110, 90, 90], bar=90)[1]) == 4


def test_a_segment_too_short_for_an_iteration_does_not_count_as_an_empty_clique():
    assert run_segments([90, 0, 0, 90], bar=90)[0].merit == 90


def test_equal_segments_of_huge_weights_have_no_shortfall():
    assert run_segments([2**61 + 1] * 4, bar=0)[0].shortfall == 0
