"""What is to be delivered."""

import math
from dataclasses import dataclass, replace

from dronesched_ros.model.errors import require, require_id, require_non_negative, require_positive
from dronesched_ros.model.place import Place

MAX_PARTS = 100


@dataclass(frozen=True, slots=True)
class Order:
    """A parcel, and where it goes."""

    id: str
    place: Place
    weight: float  # kg
    value: float | None = None
    split: bool = False  # may travel in several parts if no drone lifts it whole
    part_of: str | None = None  # on such a part, the id of its order

    def __post_init__(self) -> None:
        require_id(self.id)
        require_positive("weight", self.weight)
        if self.value is not None:
            require_non_negative("value", self.value)

    @property
    def stake(self) -> float:
        """What is lost if the drone fails before delivering it."""
        return self.weight if self.value is None else self.value

    def parts(self, heaviest: float) -> tuple["Order", ...]:
        """The fewest equal parts of at most `heaviest` kg, named `id/1`, `id/2`; or the order whole."""
        count = math.ceil(self.weight / heaviest - 1e-9) if self.split and heaviest > 0 else 1
        if count <= 1:
            return (self,)
        require(count <= MAX_PARTS, f"order {self.id} would split into {count} parts; {MAX_PARTS} may.")
        value = None if self.value is None else self.value / count
        part = replace(self, weight=self.weight / count, value=value, split=False, part_of=self.id)
        return tuple(replace(part, id=f"{self.id}/{number}") for number in range(1, count + 1))
