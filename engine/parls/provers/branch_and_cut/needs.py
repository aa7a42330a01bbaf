"""One entry of each of this package's kernel modules, so that they can be compiled ahead."""

from parls.native.background import Need
from parls.native.library import Library
from parls.provers.branch_and_cut import domain, dual_bound, inequalities, model
from parls.provers.branch_and_cut.cuts import groups_and_cycles, rounding, zero_half
from parls.provers.branch_and_cut.lp import first_order, pivoting

_MODULES = (
    inequalities,
    first_order,
    dual_bound,
    model,
    domain,
    pivoting,
    groups_and_cycles,
    rounding,
    zero_half,
)
NEEDS: list[Need] = [(Library(each.__name__, None).entries()[0], None) for each in _MODULES]
