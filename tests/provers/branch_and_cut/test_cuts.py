import numpy as np
import pytest

from parls.provers.branch_and_cut.context import Context
from parls.provers.branch_and_cut.cuts import separation
from parls.provers.branch_and_cut.inequalities import Inequalities
from parls.provers.branch_and_cut.lp.dense_simplex import DenseSimplex
from parls.provers.branch_and_cut.lp.highs import HighsSimplex
from parls.provers.branch_and_cut.lp.program import Outcome
from parls.scheduling.incumbent import Incumbent
from tests.provers.branch_and_cut.problems import dense, model_of, packing, solutions
from tests.provers.branch_and_cut.test_dual_bound import COLUMNS, points_in, random_program


def solved(program, domain):
    while (outcome := program.solve(domain, -np.inf, 10**9)) is Outcome.UNFINISHED:
        pass
    return outcome


def separate(rows, fractions, inverse=()):
    steps = separation.separate(rows, fractions, inverse, Context(None, Incumbent()))
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def pairs(count, conflicts):
    members = np.array(conflicts, np.int32).ravel()
    return Inequalities.of_groups(count, np.arange(0, len(members) + 1, 2), members)


def cuts_of(rows, fractions):
    cuts = separate(rows, np.array(fractions))
    return [(row, limit) for row, limit in zip(dense(cuts).tolist(), cuts.limits, strict=True)]


def test_a_violated_group_is_found_and_grown_by_a_vertex_at_zero():
    rows = pairs(4, [(a, b) for a in range(4) for b in range(a)])
    assert ([1, 1, 1, 1], 1) in cuts_of(rows, [0.5, 0.5, 0.5, 0])


@pytest.mark.parametrize("length", [5, 6, 31])
@pytest.mark.parametrize("without", ["odd_cycles", "zero_half_cuts"])
def test_only_an_odd_cycle_gives_a_cut_and_either_search_finds_it(monkeypatch, without, length):
    monkeypatch.setattr(separation, without, lambda cuts, state, done, work: state.count)
    rows = pairs(length, [(v, (v + 1) % length) for v in range(length)])
    assert cuts_of(rows, [0.5] * length) == [([1] * length, length // 2)] * (length % 2)


@pytest.mark.parametrize("solver", [DenseSimplex, HighsSimplex])
def test_rounds_of_cuts_remove_the_fractional_solution_and_no_clique(solver):
    found = 0
    for seed in range(30):
        graph = packing(seed, 24, ["equal", "plain"][seed % 2], 3.5, (2,))
        model, cliques = model_of(graph), solutions(graph)
        rows, domain = model.rows, model.domain()
        program = solver(rows, model.weights)
        for _ in range(3):
            domain = type(domain).free(rows.column_count, np.zeros(len(rows), bool))
            assert solved(program, domain) is Outcome.OPTIMAL
            fractions = program.fractions()
            cuts = separate(rows, fractions, program.inverse_rows(20))
            assert (cliques @ dense(cuts).T <= cuts.limits).all()
            assert (cuts.slacks(fractions) < 0).all()
            program.change_rows(np.ones(len(rows), bool), cuts)
            rows, found = rows + cuts, found + len(cuts)
    assert found > 100


def test_any_multipliers_give_valid_cuts_on_any_rows():
    found = 0
    for seed in range(150):
        rows, domain, random = random_program(seed)
        domain = type(domain).free(COLUMNS, np.zeros(len(rows), bool))
        multipliers = [random.integers(-20, 20, 4) / random.integers(2, 40) for _ in range(10)]
        multipliers += [np.array([np.nan, 1, 0.5, np.inf]), random.random(4), np.full(4, 1e300)]
        cuts = separate(rows, random.random(COLUMNS), multipliers)
        assert (points_in(rows, domain) @ dense(cuts).T <= cuts.limits).all()
        found += len(cuts)
    assert found > 100
