"""The options that every command which reads a graph shares."""

from typing import Annotated

import typer

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="A graph file, a sample's name (such as rb100), or - for standard input.",
        show_default=False,
    ),
]
WeightsOption = Annotated[
    str,
    typer.Option(
        "--weights",
        metavar="SOURCE",
        help="auto, mod200, unit, a vertex attribute, FILE or FILE:COLUMN. auto takes the "
        "graph's own; without any, each vertex weighs 1.",
    ),
]
ComplementOption = Annotated[
    bool | None,
    typer.Option(
        "--complement/--no-complement",
        help="Use the complement, whose cliques are the file's independent sets. "
        "A .mis file implies it.",
        show_default=False,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="dimacs, dimacs-binary, pace, mtx, metis, edges, counted-edges, edge-rows, csv, tsv, "
        "matrix, adjlist, sif, graphml, gexf, gml, pajek, json, graph6, numpy, excel, parquet, "
        "cats, mps or lp. "
        "By default the content tells.",
        show_default=False,
    ),
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="A,B",
        help="The two columns of a table that hold an edge's ends, by name or counted from 1. "
        "By default the header tells, or they are the first two.",
        show_default=False,
    ),
]
AsIsOption = Annotated[
    bool,
    typer.Option("--as-is", help="Take the cells literally, where reading would refuse in doubt."),
]
OutputFormatOption = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="NAME",
        help="dimacs, dimacs-binary, mtx, metis, edges, csv, tsv, mps or lp. "
        "By default the suffix tells.",
        show_default=False,
    ),
]
