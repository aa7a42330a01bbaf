"""NumPy's .npy and .npz, and SciPy's sparse .npz. Pickles are never loaded."""

from __future__ import annotations

import io
import math
import warnings
import zipfile
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.limits import check_memory
from parls.graph.quoting import shown
from parls.io.content import WEIGHT, Content, NotAGraphError
from parls.io.source import ZIP_DAMAGE, Source, holds_arrays
from parls.io.structures.arrays import from_array, from_entries

_SIGNATURE = b"\x93NUMPY"
_WEIGHT_NAMES = ("weights", "weight", "vertex_weights", "node_weights")


def recognises(source: Source, lines: list[bytes]) -> bool:
    return source.head.startswith(_SIGNATURE) or holds_arrays(source.head)


def read(source: Source) -> Content:
    if holds_arrays(source.head):
        return _from_archive(_arrays(source))
    return from_array(_parsed(source.whole()))


def _parsed(data: bytes) -> NDArray[Any]:
    """Views the bytes, where `numpy.load` would first allocate whatever the header claims."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, is_fortran, dtype = read_header(file)
        if dtype.hasobject:
            raise NotAGraphError("it holds pickled objects, which can run code; save plain arrays")
        if min(shape, default=0) < 0 or dtype.kind not in "biufcSU" or not dtype.itemsize:
            raise NotAGraphError("its array holds neither numbers nor text")
        items = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        return items.reshape(shape, order="F" if is_fortran else "C")
    except (ValueError, TypeError, OverflowError, SyntaxError, TokenError, RecursionError):
        raise NotAGraphError("this is not a whole NumPy array; is the file cut short?") from None


def _arrays(source: Source) -> dict[str, NDArray[Any]]:
    data = source.whole()
    with source.reporting_damage(ZIP_DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_memory(2 * sum(member.file_size for member in archive.infolist()))
        members = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
    return {name: _parsed(member) for name, member in members.items()}


def _from_archive(arrays: dict[str, NDArray[Any]]) -> Content:
    if {"format", "shape", "data"} <= arrays.keys():
        return _from_sparse(arrays)
    tables = [array for array in arrays.values() if array.ndim == 2]
    if len(tables) != 1:
        found = ", ".join(map(shown, list(arrays)[:5]))
        raise NotAGraphError(f"it must hold one matrix or edge array (found: {found})")
    content = from_array(tables[0])
    for name, array in arrays.items():
        if array.ndim == 1 and name in _WEIGHT_NAMES:
            # As many weights as edges may well be the edges' own.
            if not content.lists_all_vertices and len(array) in tables[0].shape and "_" not in name:
                content.notes.append(f"{name!r} may weigh edges; name it vertex_weights to use it.")
                continue
            content.index_by_id(len(array))
            if len(array) != content.vertex_count:
                raise NotAGraphError(
                    f"it has {len(array)} weights for {content.vertex_count} vertices"
                )
            content.attributes[WEIGHT] = array
    return content


def _from_sparse(arrays: dict[str, NDArray[Any]]) -> Content:
    values, shape = arrays["data"], arrays["shape"]
    is_sound = values.ndim == shape.ndim == 1 and shape.dtype.kind in "iu"
    if not is_sound or values.dtype.kind not in "biufc":
        raise NotAGraphError("save the sparse matrix as CSR, CSC or COO")
    if {"row", "col"} <= arrays.keys():
        return from_entries(tuple(shape.tolist()), arrays["row"], arrays["col"], values)
    bounds = arrays.get("indptr", np.zeros(0))
    if "indices" not in arrays or bounds.ndim != 1 or bounds.dtype.kind != "i" or not len(bounds):
        raise NotAGraphError("save the sparse matrix as CSR, CSC or COO")
    if bounds[0] != 0 or bounds[-1] != len(values) or (bounds[1:] < bounds[:-1]).any():
        raise NotAGraphError("the sparse matrix's row bounds do not fit its entries")
    rows = np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))
    return from_entries(tuple(shape.tolist()), rows, arrays["indices"], values)
