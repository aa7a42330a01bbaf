"""The dual simplex method on an explicit inverse of the basis, for a few hundred rows.

Variable `column_count + i` is the slack of row i. Every variable has two bounds, so any basis is
made dual feasible by moving variables to their other bound, and there is no first phase.
"""

from __future__ import annotations

from parls.native import Bytes, Fixed, Float64s, Int32s, Struct, entry, kernel
from parls.provers.branch_and_cut.inequalities import Matrix

OPTIMAL, UNFINISHED, CUT_OFF, INFEASIBLE = range(4)
# Costs are scaled to at most 1.
PRIMAL_TOLERANCE, DUAL_TOLERANCE, PIVOT_TOLERANCE, ZERO = 1e-7, 1e-10, 1e-7, 1e-12


class Tableau(Struct):
    columns: Matrix  # The transpose of the rows.
    size: Fixed  # The number of rows.
    limits: Float64s
    costs: Float64s
    ranges: Float64s  # The largest slack of each row.
    lower: Float64s
    upper: Float64s
    # These five are the basis. They lie in one block, which a probe saves and restores.
    inverse: Float64s  # Column by column.
    norms: Float64s  # Of its rows, squared: the dual steepest-edge weights.
    duals: Float64s
    values: Float64s  # Of the nonbasic variables. A basic one has -1.
    basics: Int32s
    basic_values: Float64s
    reduced: Float64s
    row: Float64s  # Of the inverse.
    column: Float64s  # Of the tableau.
    movable: Int32s
    movable_count: int
    alphas: Float64s  # The tableau's row.
    candidates: Int32s
    objective: float
    pivots: int
    work: int


@entry
def invert(tableau: Tableau, is_basic: Bytes) -> None:
    """Starts from the slacks, and brings in as many of the wanted columns as are independent."""
    size, count = tableau.size, tableau.columns.count
    for at in range(size * size):
        tableau.inverse[at] = 0.0
    for place in range(size):
        tableau.inverse[place * size + place] = tableau.norms[place] = 1.0
        tableau.basics[place] = count + place
    for variable in range(count):
        if is_basic[variable]:
            _load_column(tableau, variable)
            best, largest = -1, 1e-6
            for place in range(size):
                leaving = tableau.basics[place]
                if not is_basic[leaving] and abs(tableau.column[place]) > largest:
                    best, largest = place, abs(tableau.column[place])
            if best >= 0:
                _load_row(tableau, best)
                _exchange(tableau, best, variable)
    for variable in range(count + size):
        tableau.values[variable] = max(tableau.values[variable], 0.0)
    for place in range(size):
        tableau.values[tableau.basics[place]] = -1.0
    tableau.pivots = 0


@entry
def correct_duals(tableau: Tableau, costs: Float64s, duals: Float64s) -> float:
    """One step of iterative refinement towards the basis's duals. Returns the error it met."""
    size, error = tableau.size, 0.0
    for place in range(size):
        variable = tableau.basics[place]
        tableau.column[place] = costs[variable] - _product(tableau, variable, duals)
        error = max(error, abs(tableau.column[place]))
    for row in range(size):
        total = 0.0
        for place in range(size):
            total += tableau.column[place] * tableau.inverse[row * size + place]
        duals[row] += total
    tableau.work += size * size
    return error


@entry
def iterate(
    tableau: Tableau,
    is_taken: Bytes,
    is_allowed: Bytes,
    is_tight: Bytes,
    cutoff: float,
    iterations: int,
    work: int,
) -> int:
    count = tableau.columns.count
    for column in range(count):
        tableau.lower[column], tableau.upper[column] = is_taken[column], is_allowed[column]
    for row in range(tableau.size):
        tableau.upper[count + row] = 0.0 if is_tight[row] else tableau.ranges[row]
    work += tableau.work
    _start(tableau)
    for _ in range(iterations):
        if tableau.objective < cutoff:
            return CUT_OFF
        place, excess = _most_infeasible(tableau)
        if place < 0:
            return OPTIMAL
        if not _pivot(tableau, place, excess):
            return INFEASIBLE
        if tableau.work > work:
            break
    return UNFINISHED


@kernel
def _start(tableau: Tableau) -> None:
    """Puts the nonbasic variables at the bounds that their reduced costs prefer."""
    size, columns, rest = tableau.size, tableau.columns, tableau.row
    objective, movable = 0.0, 0
    for row in range(size):
        rest[row] = tableau.limits[row]
        tableau.basic_values[row] = 0.0
    for variable in range(columns.count + size):
        value, lower = tableau.values[variable], tableau.lower[variable]
        upper = tableau.upper[variable]
        if lower < upper:
            tableau.movable[movable] = variable
            movable += 1
            reduced = tableau.costs[variable] - _product(tableau, variable, tableau.duals)
            tableau.reduced[variable] = reduced
            if reduced > DUAL_TOLERANCE or (value > 0 and reduced > -DUAL_TOLERANCE):
                lower = upper
        if value < 0:
            continue
        tableau.values[variable] = lower
        if lower:
            objective += lower * tableau.costs[variable]
            if variable >= columns.count:
                rest[variable - columns.count] -= lower
            else:
                for at in range(columns.offsets[variable], columns.offsets[variable + 1]):
                    rest[columns.columns[at]] -= columns.coefficients[at]
    for row in range(size):
        if rest[row]:
            _add(tableau.basic_values, rest[row], tableau.inverse + row * size, size)
    for place in range(size):
        objective += tableau.basic_values[place] * tableau.costs[tableau.basics[place]]
    tableau.objective, tableau.movable_count = objective, movable
    tableau.work += size * size // 4 + 2 * columns.offsets[columns.count]


@kernel
def _most_infeasible(tableau: Tableau) -> tuple[int, float]:
    """A place in the basis, and how far its variable is above (or below) its bounds."""
    best, best_excess, best_score = -1, 0.0, 0.0
    for place in range(tableau.size):
        variable, value = tableau.basics[place], tableau.basic_values[place]
        excess = value - min(max(value, tableau.lower[variable]), tableau.upper[variable])
        if abs(excess) > PRIMAL_TOLERANCE:
            score = excess * excess / max(tableau.norms[place], 1e-6)
            if score > best_score:
                best, best_excess, best_score = place, excess, score
    return best, best_excess


@kernel
def _pivot(tableau: Tableau, place: int, excess: float) -> bool:
    """False if nothing can enter. `row` is then the ray."""
    size, values, alphas = tableau.size, tableau.values, tableau.alphas
    _load_row(tableau, place)
    sign, count = (1.0 if excess > 0 else -1.0), 0
    for index in range(tableau.movable_count):
        variable = tableau.movable[index]
        alpha = alphas[variable] = _product(tableau, variable, tableau.row)
        tableau.candidates[count] = variable
        value = values[variable]
        count += (value >= 0) & ((-alpha if value > 0 else alpha) * sign > PIVOT_TOLERANCE)
    columns = tableau.columns
    tableau.work += tableau.movable_count * (4 + columns.offsets[columns.count] // columns.count)
    entering = _ratio_test(tableau, count, abs(excess))
    if entering < 0:
        for row in range(size):
            tableau.row[row] *= -sign
        return False
    leaving = tableau.basics[place]
    step = tableau.reduced[entering] / alphas[entering]
    for index in range(tableau.movable_count):
        variable = tableau.movable[index]
        tableau.reduced[variable] -= step * alphas[variable]
    _add(tableau.duals, step, tableau.row, size)
    _load_column(tableau, entering)
    bound = tableau.upper[leaving] if excess > 0 else tableau.lower[leaving]
    move = (tableau.basic_values[place] - bound) / tableau.column[place]
    tableau.objective += move * step * alphas[entering]
    _add(tableau.basic_values, -move, tableau.column, size)
    tableau.basic_values[place] = values[entering] + move
    values[leaving], values[entering] = bound, -1.0
    _exchange(tableau, place, entering)
    return True


@kernel
def _ratio_test(tableau: Tableau, count: int, slope: float) -> int:
    """Harris's test, with long steps: variables that cannot mend the excess change bounds."""
    candidates, alphas, reduced = tableau.candidates, tableau.alphas, tableau.reduced
    while count:
        reach = 1e300
        for index in range(count):
            variable = candidates[index]
            reach = min(reach, (abs(reduced[variable]) + DUAL_TOLERANCE) / abs(alphas[variable]))
        tableau.work += 3 * count
        best, largest, beyond = -1, 0.0, count
        for index in range(count - 1, -1, -1):
            variable = candidates[index]
            alpha = abs(alphas[variable])
            if abs(reduced[variable]) <= reach * alpha:
                slope -= alpha * tableau.upper[variable]
                beyond -= 1
                candidates[index], candidates[beyond] = candidates[beyond], variable
                if alpha > largest:
                    best, largest = variable, alpha
        if slope < PRIMAL_TOLERANCE or best < 0:
            return best
        for index in range(beyond, count):
            variable = candidates[index]
            move = tableau.upper[variable] - 2 * tableau.values[variable]
            tableau.values[variable] += move
            tableau.objective += move * reduced[variable]
            _load_column(tableau, variable)
            _add(tableau.basic_values, -move, tableau.column, tableau.size)
        count = beyond
    return -1


@kernel
def _exchange(tableau: Tableau, place: int, entering: int) -> None:
    """Updates the inverse and its norms from `row` and `column`."""
    size, column, norms = tableau.size, tableau.column, tableau.norms
    pivot = column[place]
    column[place] = pivot - 1.0
    for row in range(size):
        if abs(tableau.row[row]) > ZERO:
            factor, entries = tableau.row[row] / pivot, tableau.inverse + row * size
            for at in range(size):
                old = entries[at]
                new = entries[at] = old - factor * column[at]
                norms[at] += new * new - old * old
            tableau.work += 10 + size // 4
    tableau.basics[place] = entering
    tableau.pivots += 1


@kernel
def _load_row(tableau: Tableau, place: int) -> None:
    for row in range(tableau.size):
        tableau.row[row] = tableau.inverse[row * tableau.size + place]
    tableau.work += 5 * tableau.size


@kernel
def _load_column(tableau: Tableau, variable: int) -> None:
    size, columns = tableau.size, tableau.columns
    for place in range(size):
        tableau.column[place] = 0.0
    if variable >= columns.count:
        _add(tableau.column, 1.0, tableau.inverse + (variable - columns.count) * size, size)
        return
    for at in range(columns.offsets[variable], columns.offsets[variable + 1]):
        entries = tableau.inverse + columns.columns[at] * size
        _add(tableau.column, float(columns.coefficients[at]), entries, size)
        tableau.work += 10 + size // 8


@kernel
def _product(tableau: Tableau, variable: int, vector: Float64s) -> float:
    columns = tableau.columns
    if variable >= columns.count:
        return vector[variable - columns.count]
    total = 0.0
    for at in range(columns.offsets[variable], columns.offsets[variable + 1]):
        total += columns.coefficients[at] * vector[columns.columns[at]]
    return total


@kernel
def _add(target: Float64s, factor: float, source: Float64s, size: int) -> None:
    for at in range(size):
        target[at] += factor * source[at]
