"""The indirect call behind `rule.choose`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from parls.native.lowering import I64, lowers
from parls.provers.branch_and_bound import rule


@lowers(rule.choose)
def _choose(builder: Any, fields: Any, *arguments: Any) -> Any:
    code, state = (builder.load(builder.gep(fields, [I64(index)])) for index in (0, 1))
    values = [builder.inttoptr(state, I64.as_pointer()), *arguments]
    signature = ir.FunctionType(I64, [value.type for value in values])
    return builder.call(builder.inttoptr(code, signature.as_pointer()), values)
