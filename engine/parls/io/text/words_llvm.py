"""The instruction for `words`."""

from typing import Any

from parls.io.text.words import word_at
from parls.native.lowering import I64, lowers, tagged


@lowers(word_at)
def _word_at(builder: Any, text: Any, position: Any) -> Any:
    address = builder.bitcast(builder.gep(text, [position]), I64.as_pointer())
    return tagged(builder.load(address, align=1))
