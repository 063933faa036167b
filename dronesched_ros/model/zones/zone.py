"""One closed area on the map."""

from dataclasses import dataclass

from dronesched_ros.model.errors import require
from dronesched_ros.model.place import Place

Ring = tuple[Place, ...]  # the first place is not repeated at the end


@dataclass(frozen=True, slots=True)
class Zone:
    """Closed at every height and hour. With `keep_in`, it is everything outside that is closed."""

    name: str
    outline: Ring
    holes: tuple[Ring, ...] = ()
    keep_in: bool = False

    def __post_init__(self) -> None:
        rings = (self.outline, *self.holes)
        require(all(len(set(ring)) >= 3 for ring in rings), f'zone "{self.name}" has fewer than 3 corners.')
