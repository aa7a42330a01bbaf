"""Every threshold by which methods are chosen and given time.

Work is counted in units of about a nanosecond, the same on every machine, so budgets repeat.
"""

from __future__ import annotations

import msgspec

SECOND = 1_000_000_000  # Of work.


class Tuning(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    methods: tuple[str, ...] | None = None  # If set, no other search or prover runs.
    certifies: bool = False  # Only what can log its steps for a certificate runs, and it does so.
    slice_work: int = 5_000_000  # A prover answers this often.
    memory_bytes: int = 1 << 30  # For the tables of a prover that does not suit the graph.

    # In the launching process.
    reduces: bool = True
    small_graph: int = 150  # Most graphs this small are proved sooner than they are reduced.
    first_work: int = 2_000_000  # For the branch and bound, before any search.
    sparse_work_per_entry: int = 400  # On neighbour lists. Real networks take a tenth or less.
    search_iterations: int = 20_000  # A few milliseconds.
    short_work: int = 30_000_000  # A proof that looks shorter comes before the search for groups,
    launch_work: int = 400_000_000  # and one that looks shorter than this, before MPI is started.
    reducing_work_per_entry: int = 2_000  # Before branch and reduce is judged.
    most_reduced_vertices: int = 60_000  # On more, it could not end before MPI has started.

    # What ranks the provers before they have shown anything.
    sparse_conflicts: float = 1 / 24  # Of the pairs. Denser conflicts hardly ever reduce.
    # Exchanges, rosters, labels and grids have gaps of up to 7% before any cut. Codes and random
    # graphs have 15% and more.
    close_gap: float = 0.1
    priced_vertices: int = 2_000  # With more, the relaxation's prices help the search.
    random_rank: float = 0.05  # Scales every rank on a large random graph, which none can prove.
    narrow_breadth: float = 0.25  # Of the vertices. A random graph has half of them on one level.
    # Low, so that arc consistency starts late: where a clique meets every group, near-cliques
    # mostly find it first.
    consistency_rank: float = 0.1
    little_room: float = 0.05  # Graphs of formulas have a smaller gap after a moment's search.
    clause_entries: int = 1_000_000  # More take a SAT solver over a second to load.

    # What ranks the searches.
    near_clique_graph: int = 400  # Vertices. The portfolio solves smaller graphs at once,
    sparse_graph: int = 500  # and smaller sparse ones.
    large_graph: int = 4_096  # Up to here the portfolio is best on some, as on the MANN graphs.
    huge_graph: int = 30_000  # Above, a fresh start costs the portfolio too much.
    search_conflicts: float = 1 / 20  # Of the pairs. Windows and sweeps suit sparser ones.
    random_cycles: float = 0.02  # The most `cycle_share` of a random graph.
    reducible_conflicts: int = 10  # For each vertex. With fewer, uneven weights may reduce one.
    # The most `weight_spread` for sweeps: uneven weights let reductions and windows gain more.
    even_spread: float = 0.1
    wide_spread: float = 0.7  # On a random graph,
    many_conflicts: int = 50  # if a vertex has so many.
    least_window_room: int = 1 << 22  # For its list entries, if the graph has only groups.
    # A search that does not suit the graph gets this part of one island's search time, unless it
    # holds the incumbent. It starts after so many seconds, and as many for each so many vertices.
    reserve_share: float = 0.02
    reserve_seconds: float = 10.0
    reserve_vertices: int = 200_000

    # The shares of the processor time.
    proof_share: float = 0.85  # The search keeps a little: a heavier clique shortens the proof.
    stalled_proof_share: float = 0.97  # Once the search has stalled, for a prover that needs none.
    # A proof is within reach if it should end after this long on all cores, and as long again as
    # the run has lasted. It is the length of a default run.
    horizon_seconds: float = 10.0
    # If the time limit has room, so is one that takes this many times what the search has stalled.
    stalled_patience: float = 30.0
    least_share: float = 0.02  # Divided among the provers. It grows with the root of the time,
    most_least_share: float = 0.12  # up to this.
    stalled_share: float = 0.3  # The most that a search gives up by finding nothing better.
    least_yielded_share: float = 0.08  # Of a host, for the islands that yield their cores.

    # A prover's open work is saved after this much work, and this much for each byte of it.
    checkpoint_work: int = SECOND
    checkpoint_work_per_byte: int = 500
    # Islands could outrun the disk, so only this much of a certificate may be on its way.
    travelling_bytes: int = 1 << 25

    # Branch and cut.
    sweeps: tuple[int, ...] = (30, 70, 200)  # Of the first-order method, before each bound.
    dense_rows: int = 400  # Up to this many, the dense simplex method is quicker than HiGHS.
    simplex_work: int = 7_000_000  # Between two bounds from one relaxation.
    cut_rounds: int = 100
    errand_entries: int = 15_000  # With fewer, a round of cuts is over before help could come.
    dive_tries: int = 5  # A dive ends at this many dead ends.
    fresh_patience: float = 0.5  # Of the root's work: the tree's, before the root is cut afresh.
    most_open_bytes: int = 200_000_000  # Then the tree goes depth first, which opens no more nodes.

    # Branch and reduce.
    trial_efforts: tuple[tuple[int, int], ...] = ((1, 2), (2, 4), (4, 6), (8, 8))
    node_effort: tuple[int, int] = (2, 4)
    leaf_work: int = 30_000_000  # A component is solved outright for the work of a few nodes.
    small_component: int = 400  # The branch and bound is tried on components up to this size,
    dense_leaf: int = 200  # and in the tree up to this.
    branched_early: int = 1_000  # Until the trials stall, only smaller components are branched on.
    narrow_work: int = 20_000  # For each vertex: a cheaper elimination comes before any trial.
    deepest: int = 120  # No deeper tree would end.
    # An elimination is carried out once the other means have had this part of its cost.
    patience: float = 1 / 6
    longest_table: int = 1 << 23  # One step on it takes some tens of milliseconds, and 100 MB.
    elimination_piece: int = 125_000_000  # A longer elimination is cut in two,
    free_cut: float = 1.15  # if the halves together cost at most this multiple.

    # The decision diagram.
    first_piece_states: int = 1 << 12  # What a table can hold for its first bound.
    least_sweep_work: int = 15_000_000  # A shorter errand is not worth its round trip.

    # Clause learning.
    regrouping_work_per_entry: int = 300  # The search for a lighter cover waits so long for a gain.
    least_sat_conflicts: int = 100  # In one slice.
    longest_sat_slice: int = 100_000_000  # Each call restarts the solver, so slices grow to this.
    race_work: int = SECOND // 4  # Until then, other cores do better to search.
