"""Where flights start and end."""

from dataclasses import dataclass

from dronesched_ros.model.errors import require_id, require_non_negative
from dronesched_ros.model.place import Place


@dataclass(frozen=True, slots=True)
class Depot:
    """An open depot, or a candidate site with the cost of opening it."""

    id: str
    place: Place
    cost: float = 1.0

    def __post_init__(self) -> None:
        require_id(self.id)
        require_non_negative("cost", self.cost)
