"""NumPy's .npy and .npz, and SciPy's sparse .npz. Pickles are never loaded."""

from __future__ import annotations

import io
import zipfile

import numpy as np

from parls.graph.limits import check_memory
from parls.graph.quoting import shown
from parls.io.content import WEIGHT, Content
from parls.io.layout.headers import names_weights
from parls.io.source import ZIP_SIGNATURE, Source
from parls.io.structures.dispatch import from_object


def recognises(source: Source, lines: list[bytes]) -> bool:
    return source.head.startswith((b"\x93NUMPY", ZIP_SIGNATURE))


def read(source: Source) -> Content:
    file = io.BytesIO(source.whole())
    with source.reporting_damage():
        if source.head.startswith(ZIP_SIGNATURE):
            check_memory(2 * sum(member.file_size for member in zipfile.ZipFile(file).infolist()))
            file.seek(0)
        loaded = np.load(file, allow_pickle=False)
        arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
        if not all(isinstance(array, np.ndarray) for array in arrays.values()):
            raise source.error("this archive is packed twice; unpack it")
        if {"format", "shape", "data"} <= arrays.keys():
            from scipy.sparse import load_npz

            file.seek(0)
            matrix = load_npz(file)
            getattr(matrix, "check_format", bool)(True)  # Its C code trusts the indices.
            return from_object(matrix, None)
    tables = [array for array in arrays.values() if array.ndim == 2 or len(arrays) == 1]
    if len(tables) != 1:
        found = ", ".join(map(shown, list(arrays)[:5]))
        raise source.error(f"it must hold one matrix or edge array (found: {found})")
    content = from_object(tables[0], source.weights, in_python=False)
    for name, array in arrays.items():
        if array.ndim != 1 or array is tables[0]:
            continue
        # As many weights as edges may well be the edges' own.
        may_weigh_edges = not content.lists_all_vertices and len(array) in tables[0].shape
        is_weights = name in ("vertex_weights", "node_weights", source.weights)
        if is_weights or (name in ("weights", WEIGHT) and not may_weigh_edges):
            content.index_by_id(len(array))
            if len(array) != content.vertex_count:
                raise source.error(
                    f"it has {len(array)} weights for {content.vertex_count} vertices"
                )
            content.attributes[name if name == source.weights else WEIGHT] = array
        elif len(array) == content.vertex_count and names_weights(name) and "edge" not in name:
            content.doubt_weights(f"the array {shown(name)}", name)
    return content
