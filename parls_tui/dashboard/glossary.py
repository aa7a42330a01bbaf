"""What `?` says about each word on the screen."""

from __future__ import annotations

from collections.abc import Iterable

from parls.graph.quoting import printable
from parls.run.state import RunState
from parls.search.strategies import STRATEGIES
from parls.search.strategies.strategy import Strategy
from parls_tui.dashboard.drawing.setting_labels import badges, parameter_names

TERMS = {
    "Clique": "Vertices that are all adjacent. Its weight is the sum of theirs.",
    "Conflict": "Two vertices that are not adjacent, so that no clique holds both.",
    "Complement": "The file lists conflicts, so the clique is an independent set of the file.",
    "Density": "The share of all pairs of vertices that are adjacent.",
    "Weights": "Each vertex's worth. mod200 gives vertex i the weight (i mod 200) + 1.",
    "Incumbent": "The heaviest clique so far. Its weight is the best weight.",
    "Bound": "No clique weighs more. When the best weight meets it, that is a proof.",
    "Gap": "How far the best weight is below the bound, as a share of the bound.",
    "Island": "One search, with its own seed and settings.",
    "Ranks": "Processes: one for each island, and one monitor that collects their cliques.",
    "Cores": "The processors that the ranks run on. More islands than cores take turns.",
    "Time": "Of the search, without reading, start-up and pauses. A dot below is a new best.",
    "Iterations": "Steps of search. Their cost differs between strategies.",
    "Work": "The CPU time that an island has had; in an old recording, its iterations.",
    "Presolve": "Removes vertices that provably are, or are not, in a best clique.",
    "Proof": "Rules out every heavier clique. Its share done is an estimate; a node is one case.",
    "Strategy": "A method of local search. auto mixes them and learns which does well.",
    "Setting": "A strategy with a value for each of its parameters.",
    "Move, turn": "A move, or push, puts a vertex in and its conflicts out. A turn is many moves.",
    "Grid": "Each island's best weight over time, all on one scale. Grey ones lag, or inherited.",
    "★ = ▲": "The island that found the incumbent; one as good; one that has just gained.",
    "Found with": "The setting that found an island's best. Old recordings only allow a guess.",
    "Inherited": "An island was given its best, at the start or a relaunch. It is nobody's work.",
    "Relaunched": "A rank failed, so all started again from the best cliques so far.",
    "Earlier best": "The best weight of the runs of this problem just before this one.",
    "Runs now": "The strategy that the island last reported. It may not have found anything.",
    "Host": "The machine that the island runs on.",
    "Seed": "Starts the random numbers. Another seed gives another search.",
    "Rate": "Iterations a second, lately.",
    "Since gain": "The time since the island last found a heavier clique.",
    "Median, worst": "The best weights of the middle island and of the last one.",
    "Target": "The weight at which the run stops.",
    "Axes": "Log time gives each tenfold the same room. Magnified, rows near the best are finer.",
    "Effort": "Each strategy's share of the islands' time. Lately is the run's last tenth.",
    "Schedule": "Shares the processor time between searches and provers, by their progress.",
    "Prover": "A method that lowers the bound. Its row has its own bound; the run's is the lowest.",
    "In all": "A method's share of all processor time. Lately is the run's last tenth.",
    "Open": "A prover's subproblems that are not yet ruled out.",
    "◆ z": "An island that holds a part of a proof; one that yields, or sleeps, to free a core.",
    "Certificate": "A file with the proof of the bound, which parls verify checks.",
    "Mean": "Of the best weights that a setting found. Over a few islands it is mostly chance.",
    "Level": "How serious a record is. Rank 0 is the monitor, and run is this process.",
    "Verified": "Each pair of the clique's vertices was looked up in the input.",
    "Standing": "Whether the clique is proved optimal.",
    "Only": "The constraints of this run. The bound and the proof hold under them.",
    "Settled": "The vertices that are proved to be in, or out of, some best clique.",
    "Reached": "How many islands found a clique of the best weight.",
    "Group": "Vertices that all conflict, so that a clique holds at most one of them.",
    "Held by": "How many islands have the vertex in their best clique. A cell shows its highest.",
    "In, out": "Vertices that entered and left the incumbent at its last gain.",
    "Alike": "The share of their vertices that two islands' best cliques have in common.",
    "Exploring": "The islands are under 40% alike. From 90% on they have converged.",
    "Expected best": "The mean best weight of a team of that many islands, picked at random.",
    "Over one": "By how much that beats a single island.",
    "Matches one": "The work of each island at which the team expects one island's final weight.",
    "Derived": "Worked out from this run's islands at equal work, and not measured.",
    "Found at": "When the run first reached its best weight.",
    "Ended": "Why the run stopped. Cut off means that its recording has no end.",
    "Recording": "Every run's events, kept so that it can be replayed without MPI.",
    "As is": "Takes a table's cells literally, where reading would refuse in doubt.",
    "Bundles": "A table in which each row is a vertex. Rows that share an item conflict.",
}
# What islands run besides the strategies of local search, and those methods' own parameters.
METHODS = {
    "windows": "Anneals one part of a shared solution after another, and keeps what each gains.",
    "vertices": "The size of the current window.",
    "near-cliques": "Keeps one vertex from each group, and changes them until none conflict.",
    "groups": "How many groups the vertices fall into.",
    "flips": "Flips hubs in and out. Each group of the others takes its heaviest free vertex.",
    "hubs": "How many vertices have far more conflicts than the rest.",
    "sweeps": "Anneals the whole graph, vertex by vertex, and ends cold with the run.",
    "seconds": "The length of the current cooling.",
    "proof": "Time spent on ruling out heavier cliques, by the method that the header names.",
    "exact": "Only proves, after a short search for a first clique.",
}
UNKNOWN_METHOD = "A method of proof that also finds cliques, or a strategy from outside Par-LS."

BASICS = ["Clique", "Conflict", "Weights"]
FIRST = ["Clique", "Island", "Incumbent", "Bound", "Gap"]  # The other words build on these.
HEADER = [
    *("Ranks", "Cores", "Time", "Iterations", "Presolve", "Proof", "Relaunched", "Earlier best"),
    *("Conflict", "Weights", "Density"),
]
_CHART = ["Median, worst", "Target", "Axes"]
_SETTINGS = ["Strategy", "Setting", "Found with", "Inherited", "Move, turn"]
_PICTURE = ["Group", "Held by", "In, out"]
TABS = {
    "overview": ["Grid", "★ = ▲", "◆ z", *_SETTINGS, "Effort", "Mean", *_CHART, *_PICTURE],
    "islands": ["★ = ▲", "Host", "Seed", *_SETTINGS, "Runs now", "Rate", "Since gain"],
    "chart": _CHART,
    "parameters": ["Effort", "Mean", *_SETTINGS],
    "log": ["Level"],
    "result": [
        "Verified",
        "Standing",
        "Certificate",
        "Only",
        "Settled",
        "Reached",
        "Inherited",
        "Seed",
        *_CHART,
    ],
    "graph": [*_PICTURE, "Alike", "Exploring"],
    "scaling": ["Expected best", "Over one", "Matches one", "Derived", "Work", "Axes"],
    "cores": ["Schedule", "Prover", "In all", "Open", "◆ z", *_CHART],
}
TABS_WITH_SETTINGS = ("overview", "islands", "parameters", "result")
ISLAND = ["Clique", "Island", *_SETTINGS, "Runs now", "Iterations", "Host", "Seed", "Axes", *BASICS]
HISTORY = ["Recording", "Ranks", "Strategy", "Time", "Ended", "Only", "Seed", "Weights"]
COMPARISON = ["Work", "Iterations", "Axes", "Ranks", "Cores", "Strategy", "Seed", "Found at"]
COMPARISON += ["Only", "Presolve"]
FORM = [*FIRST, *BASICS, "Complement", "Density", "Bundles", "Ranks", "Strategy", "Iterations"]
FORM += ["As is", "Certificate", "Target", "Seed"]

Term = tuple[str, str, str]  # A word, its meaning and that text's ink.
BLANK: Term = ("", "", "")


def explained(words: Iterable[str]) -> list[Term]:
    return [(word, TERMS[word], "") for word in dict.fromkeys(words)]


def strategy_terms(strategy: Strategy, heading: str) -> list[Term]:
    meanings = [(f"  {name}", each.meaning, "") for name, each in strategy.parameters.items()]
    return [(heading, strategy.description, "strong"), *meanings]


def settings_of(state: RunState, own: Iterable[Strategy] = ()) -> list[Term]:
    """The strategies of this run, each with its parameters. `own` are those of the user."""
    known = STRATEGIES | {strategy.name: strategy for strategy in own}
    names, terms = parameter_names(state), []
    for name, badge in badges(state).items():
        heading = f"{badge.letter} {printable(name)}"
        if name in known:
            terms += strategy_terms(known[name], heading)
        else:
            terms.append((heading, METHODS.get(name, UNKNOWN_METHOD), "strong"))
        listed = known[name].parameters if name in known else ()
        unlisted = [each for each in names.get(name, ()) if each not in listed]
        terms += [(f"  {printable(each)}", _meaning(each), "") for each in unlisted]
    return terms


def _meaning(parameter: str) -> str:
    """Of a parameter that no strategy of this run declares."""
    if parameter in METHODS:
        return METHODS[parameter]
    declaring = (each.parameters for each in STRATEGIES.values() if parameter in each.parameters)
    return next((parameters[parameter].meaning for parameters in declaring), "")
