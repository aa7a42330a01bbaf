"""Auctions from the Combinatorial Auction Test Suite: counts, then `BID PRICE GOODS... #`."""

from __future__ import annotations

import re
from array import array

import numpy as np

from parls.graph.edges import Edges
from parls.graph.quoting import counted
from parls.io.content import WEIGHT, Content
from parls.io.source import Source
from parls.io.text.decoding import is_remark, text_chunks

_COUNT = re.compile(rb"\s*(goods|bids|dummy)\s+([0-9]{1,9})\s*(%.*)?", re.IGNORECASE)
_BID = re.compile(rb"\s*([0-9]{1,18})\s+(\S+)((?:\s+[0-9]{1,9}\b)*+)\s*#\s*(%.*)?")


def recognises(source: Source, lines: list[bytes]) -> bool:
    top = [line for line in lines[:500] if not is_remark(line)][:3]
    return {match[1].lower() for match in map(_COUNT.fullmatch, top) if match} >= {
        b"goods",
        b"bids",
    }


def read(source: Source) -> Content:
    source.check_packing()
    counts: dict[bytes, int] = {}
    prices: dict[int, str] = {}
    sizes, goods = array("q"), array("q")
    for number, line in enumerate(source.whole(10, text_chunks(source)).split(b"\n"), 1):
        if bid := _BID.fullmatch(line):
            if int(bid[1]) in prices:
                raise source.error(f"bid {int(bid[1])} is listed twice", number)
            prices[int(bid[1])] = bid[2].decode()
            goods.extend(bundle := list(map(int, bid[3].split())))
            sizes.append(len(bundle))
        elif count := _COUNT.fullmatch(line):
            counts[count[1].lower()] = int(count[2])
        elif not is_remark(line):
            raise source.error("expected `BID PRICE GOODS... #`; is the file cut short?", number)
    if len(prices) != (declared := counts.get(b"bids", 0)):
        found = counted(len(prices), "bid")
        raise source.error(f"the file has {found} where it declares {declared:,}; is it cut short?")
    items = np.unique(goods, return_inverse=True)[1]
    content = Content(len(prices), Edges(), list(prices), bundles=(np.array(sizes), items))
    content.attributes[WEIGHT] = list(prices.values())
    return content
