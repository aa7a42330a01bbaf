"""Every way that NetworkX, igraph and pandas save a graph, with default and common options."""

import json
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import igraph
import networkx as nx
import pandas as pd
import scipy.io
import scipy.sparse


class Writer(NamedTuple):
    suffix: str
    write: Callable  # Given a NetworkX graph and a path.
    keeps_isolated: bool = True
    first_id: int | None = None  # Set if the file numbers the vertices, and drops their labels.


def _json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def _numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


def _write_numbered(write, graph, path):
    write(_numbered(graph), path)


def _networkx():
    for mark in " ,\t;|":
        for data in (True, False, ["weight"]):
            write = partial(nx.write_edgelist, delimiter=mark, data=data)
            yield f"edgelist {mark!r} {data}", Writer(".edgelist", write, False)
        write = partial(nx.write_weighted_edgelist, delimiter=mark)
        yield f"weighted_edgelist {mark!r}", Writer(".txt", write, False)
        for write in (nx.write_adjlist, nx.write_multiline_adjlist):
            yield f"{write.__name__} {mark!r}", Writer(".adjlist", partial(write, delimiter=mark))
    yield (
        "generate_adjlist",
        Writer(".txt", lambda g, p: p.write_text("\n".join(nx.generate_adjlist(g)))),
    )
    yield "gml", Writer(".gml", partial(nx.write_gml, stringizer=str))
    yield "pajek", Writer(".net", nx.write_pajek)
    yield "dot", Writer(".dot", nx.nx_pydot.write_dot)
    yield "latex", Writer(".tex", nx.write_latex)
    for is_ascii in (True, False):
        yield (
            f"network_text {is_ascii}",
            Writer(".txt", partial(nx.write_network_text, ascii_only=is_ascii)),
        )
    for options in ({}, {"prettyprint": False, "named_key_ids": True}):
        yield f"graphml {options}", Writer(".graphml", partial(nx.write_graphml, **options))
    for version in ("1.1draft", "1.2draft", "1.3"):
        yield f"gexf {version}", Writer(".gexf", partial(nx.write_gexf, version=version))
    for write, suffix in ((nx.write_graph6, ".g6"), (nx.write_sparse6, ".s6")):
        for header in (True, False):
            numbered = partial(_write_numbered, partial(write, header=header))
            yield f"{write.__name__} {header}", Writer(suffix, numbered, first_id=0)
    for convert in (
        nx.node_link_data,
        partial(nx.node_link_data, edges="links"),
        nx.adjacency_data,
        nx.cytoscape_data,
    ):
        yield f"json {convert}", Writer(".json", _json(convert))
    for convert in (nx.to_dict_of_lists, nx.to_dict_of_dicts):
        yield (
            convert.__name__,
            Writer(
                ".json",
                _json(
                    lambda g, convert=convert: convert(
                        nx.relabel_nodes(g, lambda v: str(v) if isinstance(v, tuple) else v)
                    )
                ),
            ),
        )
    yield "json edges", Writer(".json", _json(lambda graph: list(graph.edges)), False)
    yield "printed edges", Writer(".txt", lambda g, p: p.write_text(str(g.edges)), False)
    yield (
        "mtx",
        Writer(
            ".mtx",
            lambda g, p: scipy.io.mmwrite(p.open("wb"), nx.to_scipy_sparse_array(g)),
            first_id=1,
        ),
    )


def _as_igraph(graph):
    peer = igraph.Graph(len(graph), list(_numbered(graph).edges))
    peer.vs["name"] = list(map(str, graph))
    if weights := [weight for *_, weight in graph.edges(data="weight") if weight]:
        peer.es["weight"] = weights
    return peer


def _igraph():
    def writer(method, suffix, keeps_isolated=True, first_id=None, **options):
        def write(graph, path):
            getattr(_as_igraph(graph), method)(str(path), **options)

        return f"{method} {options}", Writer(suffix, write, keeps_isolated, first_id)

    for mark in " ,\t":
        yield writer("write_adjacency", ".adj", first_id=1, sep=mark)
    yield writer("write_dimacs", ".dimacs", first_id=1, source=0, target=1)
    yield writer("write_edgelist", ".edges", False, first_id=0)
    for options in ({}, {"weights": None}):
        yield writer("write_ncol", ".ncol", False, **options)
        yield writer("write_lgl", ".lgl", **options)
    yield writer("write_ncol", ".ncol", False, first_id=0, names=None)
    yield writer("write_lgl", ".lgl", first_id=0, names=None)
    yield writer("write_pajek", ".net")
    for format in ("gml", "graphml", "graphmlz", "dot", "leda", "pickle", "picklez", "svg"):
        yield writer(f"write_{format}", f".{format}")


def _edge_frames():
    named = nx.to_pandas_edgelist
    yield "named", named
    yield "unnamed", lambda graph: pd.DataFrame(list(graph.edges))
    yield "unnamed weights", lambda graph: pd.DataFrame(named(graph).to_dict("split")["data"])
    yield "own names", partial(named, source="person", target="friend")
    yield "odd names", partial(named, source="Kunde", target="Lieferant")
    yield "reset", lambda graph: named(graph).reset_index()
    yield "reversed", lambda graph: named(graph).iloc[::-1, ::-1]
    yield "indexed", lambda graph: named(graph).set_index("source")


def _matrix_frames():
    yield "floats", nx.to_pandas_adjacency
    yield "ints", partial(nx.to_pandas_adjacency, dtype=int, weight=None)
    yield "truths", lambda graph: nx.to_pandas_adjacency(graph) > 0
    yield "gaps", partial(nx.to_pandas_adjacency, nonedge=float("nan"))
    yield "reordered", lambda graph: nx.to_pandas_adjacency(graph).iloc[:, ::-1]


def _saved_text(method, **options):
    return lambda frame, path: path.write_text(getattr(frame, method)(**options))


def _frame_writers():
    def method(name, suffix, **options):
        def write(frame, path):
            with path.open("wb") as file:
                getattr(frame, name)(file, **options)

        return f"{name} {options}", suffix, write, options

    for mark in ",;\t ":
        for index in (True, False):
            for header in (True, False):
                yield method("to_csv", ".csv", sep=mark, index=index, header=header)
    yield method("to_csv", ".csv", index_label=False)
    yield method("to_csv", ".csv", index_label="id")
    yield method("to_csv", ".csv", quoting=1, encoding="utf-16")
    yield method("to_csv", ".csv", sep=";", decimal=",", quoting=2)
    yield method("to_csv", ".csv.gz", compression="gzip", float_format="%.3f")
    for index in (True, False):
        yield method("to_excel", ".xlsx", index=index, engine="openpyxl")
        yield method("to_parquet", ".parquet", index=index)
        yield f"to_string {index}", ".txt", _saved_text("to_string", index=index), {"index": index}
    yield method("to_excel", ".xlsx", startrow=2, startcol=1, engine="openpyxl")
    for orient in ("columns", "index", "split", "table", "records", "values"):
        labelled = {"index": orient not in ("records", "values"), "header": orient != "values"}
        yield f"to_json {orient}", ".json", _saved_text("to_json", orient=orient), labelled
    yield (
        "json lines",
        ".jsonl",
        _saved_text("to_json", orient="records", lines=True),
        {"index": False},
    )
    for name in ("to_html", "to_latex"):
        yield name, ".txt", _saved_text(name), {}
    yield method("to_xml", ".xml", parser="etree")
    for name in ("to_pickle", "to_feather", "to_stata", "to_orc"):
        yield method(name, f".{name[3:]}")


def _pandas():
    for is_matrix, frames in ((False, _edge_frames()), (True, _matrix_frames())):
        for kind, convert in frames:
            for name, suffix, write, options in _frame_writers():
                has_index, has_header = options.get("index", True), options.get("header", True)
                # These leave out what tells the ends or the vertices apart.
                if not has_header and (kind == "reversed" or (kind == "gaps" and not has_index)):
                    continue
                # Between blanks, the header `0 1` is the edge that most edge lists start with.
                is_blank = options.get("sep") == " " or "string" in name
                if kind.startswith("unnamed") and is_blank and has_header and not has_index:
                    continue
                if (kind == "indexed" and (not has_index or "string" in name)) or (
                    kind == "reordered" and not (has_index and has_header)
                ):
                    continue
                first_id = (
                    None if has_index or has_header or not is_matrix else int(suffix != ".json")
                )
                saved = lambda g, p, convert=convert, write=write: write(convert(g), p)  # noqa: E731
                yield f"{kind} {name}", Writer(suffix, saved, is_matrix, first_id)


WRITERS = {"networkx": dict(_networkx()), "igraph": dict(_igraph()), "pandas": dict(_pandas())}
