from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from parls.graph.generators import power_law_graph, with_weights
from parls.graph.verify import verify_clique
from parls.islands.island import Island
from parls.islands.messages import Order, Report, Score, Scores
from parls.islands.monitor import Monitor
from parls.islands.pools.score_pool import ScorePool
from parls.islands.portfolio import (
    GROUPED_CHANCES,
    OPENING_TRIES,
    Portfolio,
    Standings,
    distinct_parameters,
    strategies_of,
)
from parls.islands.workers.local_search import SCORES_SENT, LocalSearch
from parls.problem import Plan
from parls.search.shapes.build import search_problem
from parls.search.strategies import STRATEGIES
from tests.search.graphs import Example

WINNER = Score("tabu", {"tenure": 4, "noise": 0.001, "depth": 50.0}, 900)


def published_sets(plan):
    (paper,) = strategies_of(plan, is_huge=False)
    ranks = range(1, plan.island_count + 1)
    return [tuple(distinct_parameters(paper, plan, rank).values()) for rank in ranks]


def test_published_islands_draw_distinct_sets_whatever_their_number():
    sets = published_sets(Plan(128, 7, "paper"))
    assert len(set(sets)) == 128
    assert published_sets(Plan(5, 7, "paper")) == sets[:5] != published_sets(Plan(5, 8, "paper"))


def test_the_users_ranges_hold_and_sets_repeat_only_when_they_run_out():
    ranges = {"p1": (9, 9), "p2": (4, 4), "p3": (1, 2)}
    counts = Counter(published_sets(Plan(16, 1, "paper", parameter_ranges=ranges)))
    assert counts == {(9, 4, p3, p4): 2 for p3 in (1, 2) for p4 in (1, 2, 3, 4)}


def test_effort_moves_to_the_leaders_and_some_keeps_exploring():
    portfolio = Portfolio(strategies_of(Plan(1, 1), is_huge=False), rank=1, seed=1)
    portfolio.leaders = [WINNER]
    chosen = Counter(portfolio.choose()[0].name for _ in range(400))
    assert chosen.keys() == STRATEGIES.keys() - {"gibbs"}
    assert chosen["tabu"] > 280


def test_gibbs_gets_most_turns_only_while_it_keeps_up_with_the_leaders():
    portfolio = Portfolio(strategies_of(Plan(1, 1), False, has_partition=True), rank=1, seed=1)
    portfolio.leaders = [WINNER]

    def share_after(weights):
        for weight in weights:
            portfolio.add(Score("gibbs", {}, weight, shortfall=50))
        return sum(portfolio.choose()[0].name == "gibbs" for _ in range(400)) / 400

    assert share_after([899] * (GROUPED_CHANCES - 1)) > 0.7
    assert share_after([899]) < 0.1
    assert share_after([900]) > 0.7


def portfolio_after(scores):
    portfolio = Portfolio(strategies_of(Plan(1, 1), is_huge=False), rank=1, seed=1)
    portfolio.standings.add(scores)
    return portfolio


def turns_of(name, weights):
    parameters = {key: each.at(0.5) for key, each in STRATEGIES[name].parameters.items()}
    return [Score(name, parameters, weight) for weight in weights]


def test_a_strategy_that_leads_in_its_few_turns_overtakes_one_that_had_them_all():
    portfolio = portfolio_after(turns_of("paper", range(100, 130)) + turns_of("anneal", (200, 201)))
    chosen = Counter(portfolio.choose()[0].name for _ in range(400))
    assert chosen["anneal"] > 2 * chosen["paper"]


def test_a_steady_turn_outranks_a_lucky_one():
    standings, steady = Standings(), Score("anneal", {}, 900, shortfall=5)
    standings.add([steady, Score("tabu", {}, 920, shortfall=60)])
    assert standings.leaders() == [steady]


def test_only_a_stalled_island_gives_whole_turns_to_the_diversifier():
    tilt = STRATEGIES["tilt"]
    stalled = portfolio_after(turns_of("anneal", [900] * 32))
    gaining = portfolio_after(turns_of("anneal", range(900, 932)))
    assert sum(stalled.choose()[0].name == "tilt" for _ in range(400)) > 80
    assert sum(gaining.choose()[0].name == "tilt" for _ in range(400)) < 25
    assert stalled.bar_for(tilt) == 0
    assert stalled.bar_for(STRATEGIES["tabu"]) == 900
    assert gaining.bar_for(tilt) == 916


@pytest.mark.slow
def test_turns_stop_growing_when_every_lap_reaches_the_same_weight():
    island = LocalSearch(Example("dense16", 40, 0.5, 1).problem, Plan(1, 1), 1)
    for work in (300_000_000, 600_000_000):
        island.scores = []
        while island.work < work:
            island.advance()
    assert 80 < len(island.scores) < 500  # Growing turns would give under 70, and no floor 2,500.


def test_a_report_holds_only_the_latest_scores():
    island = LocalSearch(Example("dense16", 40, 0.5, 1).problem, Plan(1, 1), 1)
    island.advance()
    scores = list(island.scores)
    assert len(scores) > SCORES_SENT
    assert island.take_notes() == [Scores(scores[-SCORES_SENT:])]


def test_the_monitor_passes_one_islands_success_to_another():
    monitor = Monitor(Example("dense16", 30, 0.5, 1).problem, Plan(2, 1))
    monitor.receive(Report(1, 900, 10, 0.0, clique=b"", notes=[Scores([WINNER])]))
    orders = monitor.receive(Report(2, 5, 10, 0.0, notes=[Scores([Score("paper", {}, 5)])]))
    assert orders == [(2, Order(900, notes=[Scores([WINNER])]))]


def test_with_counted_iterations_islands_hear_nothing_and_repeat():
    problem, plan = Example("dense16", 300, 0.9, 1).problem, Plan(2, 3, iterations=200_000)
    monitor, ends = Monitor(problem, plan), []
    for reports_often in (True, False):
        island = Island(problem, plan, 2)
        island.follow(Order(phase="searching"))
        while not island.finished:
            island.advance()
            if reports_often:
                assert monitor.receive(island.report()) == []
        assert island.report().iterations == 200_000
        ends.append(
            (island.workers[0].best_clique(), island.workers[0].assignment, island.workers[0].work)
        )
    assert ends[0] == ends[1]


@pytest.mark.slow
def test_a_huge_independent_set_improves_and_is_not_sent_with_every_report():
    graph = with_weights(power_law_graph(60_000, 240_000), "random")
    graph = replace(graph, complement=True)
    island = Island(search_problem(graph), Plan(1, 1, "kick", iterations=10**6), 1)
    island.follow(Order(phase="searching"))
    reports = []
    while not island.finished:
        island.advance()
        reports.append(island.report())
    with_clique = [report for report in reports if report.clique]
    assert len(with_clique) < len({report.best_weight for report in reports})
    assert reports[-1].best_weight == with_clique[-1].best_weight > reports[0].best_weight
    for report in with_clique:
        assert verify_clique(graph, np.frombuffer(report.clique, np.int32)) == report.best_weight


def test_a_large_team_is_ranked_far_less_often_than_it_reports(monkeypatch):
    pool = ScorePool(4096)
    rankings, rank_all = [], Standings.leaders
    monkeypatch.setattr(Standings, "leaders", lambda self: rankings.append(1) or rank_all(self))
    for rank in range(1, 4097):
        pool.receive(rank, Scores([Score("paper", {}, rank)]))
    assert len(rankings) < 100
    assert pool.outbox[-1][1].scores[0].weight > 3000


def test_a_large_team_opens_with_each_strategy_only_a_few_times():
    strategies = strategies_of(Plan(63, 1), is_huge=False)
    islands = [Portfolio(strategies, rank, rank, team_size=63) for rank in range(1, 64)]
    first = Counter(island.choose()[0].name for island in islands)
    assert min(first.values()) >= OPENING_TRIES and len(first) == len(strategies)
    assert first["anneal"] >= 40
