"""Shares follow measured progress, and cores follow shares."""

import math
from itertools import pairwise

import pytest

from parls.scheduling.cores import Cores, Host
from parls.scheduling.features import Features
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork
from parls.scheduling.progress import Progress
from parls.scheduling.schedule import METHODS, Schedule
from parls.scheduling.tuning import SECOND, Tuning

REDUCE, CUT, BOUND = METHODS[:3]
TUNING = Tuning()


def estimated(seconds, done=0.0):
    return Progress(OpenWork([], work=int(done * SECOND), estimate=seconds * SECOND))


def with_bounds(*falls, others_bound=None):
    progress, incumbent = Progress(OpenWork([])), Incumbent()
    incumbent.hear(900)
    incumbent.tighten(others_bound, "")
    for seconds, bound in falls:
        progress.work = int(seconds * SECOND)
        progress.note(bound, None, incumbent)
    return progress


def shares(
    provers,
    seconds=0.0,
    cores=2,
    gap=0.05,
    density=0.3,
    groups=50,
    stalled=0.0,
    left=0.0,
    **options,
):
    incumbent = Incumbent()
    incumbent.hear(900)
    incumbent.tighten(round(900 / (1 - gap)), "")
    features = Features(1000, int(density * 10**6), groups, True, False)
    return Schedule(features, TUNING, incumbent, **options).shares(
        provers, seconds, cores, stalled, left
    )


def test_a_proof_within_reach_gets_most_of_the_time_and_a_hopeless_one_little():
    assert shares({BOUND: estimated(5)})[BOUND.name] == pytest.approx(TUNING.proof_share)
    assert 0 < shares({BOUND: estimated(1e7)})[BOUND.name] < 0.02
    assert shares({BOUND: estimated(1e7)}, only_proves=True)[BOUND.name] == pytest.approx(1)


def test_reach_grows_with_the_cores_and_the_run_and_has_no_cliff():
    far = {BOUND: estimated(600)}
    assert shares(far)[BOUND.name] < 0.02
    assert shares(far, cores=63)[BOUND.name] > 0.84 < shares(far, seconds=600)[BOUND.name]
    steps = [shares({BOUND: estimated(1.1**power)})[BOUND.name] for power in range(60)]
    assert all(0.7 * a <= b <= 1.001 * a for a, b in pairwise(steps))


def test_a_long_proof_begins_once_the_search_has_stalled_if_the_time_limit_has_room():
    def share(**run):
        return shares({BOUND: estimated(600)}, seconds=30, **run)[BOUND.name]

    assert share(stalled=0.9, left=400) > 0.9
    assert share(stalled=0.9, left=60) < 0.05 > share(stalled=0.1, left=400)


def test_a_proof_that_overruns_its_estimate_loses_its_share():
    assert estimated(1, done=2).work_to_go(0) == 2 * SECOND
    assert shares({BOUND: estimated(1, done=12)})[BOUND.name] < 0.02


def test_a_prover_that_does_not_suit_starts_late_and_gets_a_growing_share():
    provers = {CUT: with_bounds(), BOUND: estimated(1e7)}
    given = [shares(provers, seconds, groups=None)[CUT.name] for seconds in (1, 10, 30, 1000)]
    assert given[0] == 0 < given[1] < given[2] < given[3] == TUNING.most_least_share / 2


def test_a_stalled_search_gives_time_to_suited_provers_that_cannot_tell_their_end():
    provers = {
        CUT: with_bounds((1, 950), (2, 950)),
        REDUCE: with_bounds((1, 950)),
        BOUND: estimated(1e7),
    }
    busy, stalled = (shares(provers, 5, stalled=each) for each in (0.3, 1.0))
    assert max(busy.values()) < 0.02
    assert stalled[CUT.name] > 0.3 > 0.02 > max(stalled[BOUND.name], stalled[REDUCE.name])


def test_a_stalled_search_keeps_its_share_only_beside_a_prover_that_needs_it():
    assert shares({BOUND: estimated(5)}, stalled=1.0)[BOUND.name] > 0.95
    assert shares({CUT: estimated(5)}, stalled=1.0)[CUT.name] == pytest.approx(TUNING.proof_share)


def test_a_density_just_past_the_threshold_still_gets_a_trial_soon():
    assert shares({REDUCE: with_bounds()}, seconds=0.2, density=1 / 18)[REDUCE.name] > 0.5


def test_a_relaxation_keeps_its_time_only_while_its_bound_falls():
    falling = with_bounds((0.5, 950), (1, 940), (2, 930))
    stalled = with_bounds((0.5, 950), (1, 940), (2, 939), (8, 938))
    assert falling.work_to_go(900) == pytest.approx((2**3 - 1) * 2 * SECOND)
    assert shares({CUT: falling})[CUT.name] > 0.8
    assert shares({CUT: stalled})[CUT.name] < 0.02


def test_reductions_are_expected_to_go_on_at_their_latest_pace():
    progress = Progress(OpenWork([]))
    for work, left in ((100, 900), (200, 500), (400, 400)):
        progress.work = work
        progress.note(None, left, Incumbent())
    assert progress.work_to_go(0) == 2 * 800
    progress.work = 800
    progress.note(None, 400, Incumbent())
    assert progress.work_to_go(0) == math.inf


def test_a_provers_own_estimate_falls_at_once_and_rises_only_after_more_work():
    progress, heard = Progress(OpenWork([])), []
    for work, estimate in ((100, 500), (110, 50), (150, math.inf), (170, 900)):
        progress.work = work
        progress.hear_estimate(estimate)
        heard.append(progress.work_to_go(0))
    assert heard == [500, 50, 50, 900]


def test_a_fall_from_a_useless_bound_wins_no_time():
    falls = (0.1, 9000), (0.2, 9000), (0.4, 1000)
    assert with_bounds(*falls).work_to_go(900) < SECOND
    assert with_bounds(*falls, others_bound=960).work_to_go(900) == math.inf


def test_measured_progress_beats_a_wrong_guess():
    provers = {CUT: with_bounds((0.05, 1100), (0.1, 1000), (0.2, 910)), BOUND: estimated(100)}
    given = shares(provers, gap=0.3, groups=None)
    assert given[CUT.name] > 0.8 > 0.03 > given[BOUND.name]


def test_no_share_of_a_proof_is_shown_without_steady_evidence():
    assert with_bounds((0.01, 950), (0.02, 940)).share_done(900) is None
    assert with_bounds((0.5, 950), (1, 949), (2, 920)).share_done(900) is None
    steady = with_bounds(*((2**step / 8, 960 - 10 * step) for step in range(5)))
    assert steady.work_to_go(900) == pytest.approx(3 * steady.work)
    assert steady.share_done(900) is None
    for to_go, share in ((lambda work: 8 * SECOND - work, 1 / 4), (lambda work: work, None)):
        counted = with_bounds()
        for step in range(5):
            counted.work = 2**step * SECOND // 8
            counted.hear_estimate(to_go(counted.work))
            counted.note(None, None, Incumbent())
        assert counted.share_done(900) == share
    assert with_bounds((1, 950), (9, 950)).work_to_go(900) == math.inf


def dealt(hosts, given, is_serial=False):
    return Cores(hosts, TUNING, search_is_serial=is_serial).deal(given)


def test_on_shared_cores_one_island_for_each_core_proves_and_the_others_yield():
    allotments = dealt([Host(list(range(1, 64)), 2)], {CUT.name: 0.85})
    leads = [each for each in allotments.values() if each.efforts]
    others = [each for each in allotments.values() if not each.efforts]
    assert [each.pace for each in leads] == [1, 1]
    assert max(each.efforts[CUT.name] for each in leads) > 0.95
    assert min(each.pace for each in others) > 0
    assert sum(each.pace for each in others) == pytest.approx(2 * 0.08, rel=0.05)


def test_nobody_yields_for_a_slight_proof_unless_the_search_is_serial():
    host, slight = Host(list(range(1, 64)), 2), {BOUND.name: 0.01}
    assert {each.pace for each in dealt([host], slight).values()} == {1}
    assert sum(each.pace == 1 for each in dealt([host], slight, is_serial=True).values()) == 2


def test_each_host_deals_its_own_cores_and_serial_provers_get_different_ones():
    hosts = [Host([1, 2, 3, 4], 1), Host([5, 6], 8)]
    allotments = dealt(hosts, {REDUCE.name: 0.3, CUT.name: 0.3})
    assert [rank for rank, each in allotments.items() if each.pace < 1] == [2, 3, 4]
    assert allotments[1].efforts[REDUCE.name] > 0.85 < allotments[5].efforts[CUT.name]
    assert all(sum(each.efforts.values()) <= 1 for each in allotments.values())


def test_a_prover_keeps_its_home_until_another_crowds_it_out():
    cores = Cores([Host([1, 2], 2)], TUNING, search_is_serial=False)
    cores.deal({REDUCE.name: 0.01, CUT.name: 0.45})
    cores.deal({REDUCE.name: 0.01, CUT.name: 0.01, BOUND.name: 0.8})
    homes = dict(cores.homes)
    cores.deal({REDUCE.name: 0.1, CUT.name: 0.1, BOUND.name: 0.1})
    assert cores.homes == homes
    (crowded,) = (name for name in (REDUCE.name, CUT.name) if homes[name] == homes[BOUND.name])
    cores.deal({crowded: 0.4, BOUND.name: 0.45})
    assert cores.homes[crowded] != cores.homes[BOUND.name] == homes[BOUND.name]
