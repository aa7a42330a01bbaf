"""What more than one widget tells its screen."""

from dataclasses import dataclass

from textual.message import Message


@dataclass
class IslandChosen(Message):
    rank: int
