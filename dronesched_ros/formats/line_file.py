"""A patrolled line from a map file."""

from collections.abc import Sequence
from pathlib import Path

from dronesched_ros.formats import shapes
from dronesched_ros.formats.map_file import read_shapes
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.line import Line
from dronesched_ros.model.place import LatLon

TOLERANCE = 10.0  # m that the track may stray from the line
_JOINS_WITHIN = 25.0  # m


def read_line(path: Path, tolerance: float = TOLERANCE) -> Line:
    """Pieces that meet end to end are joined, whatever their order. The first one gives the direction."""
    pieces = [shape.points for shape in read_shapes(path) if isinstance(shape, shapes.Line)]
    try:
        require(bool(pieces), "holds no line, track or route.")
        return Line.surveyed(_joined(pieces), tolerance)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _joined(pieces: Sequence[tuple[LatLon, ...]]) -> tuple[LatLon, ...]:
    line, rest = list(pieces[0]), dict(enumerate(pieces[1:], 2))
    while rest:
        near = next(((number, piece) for number, piece in rest.items() if _meets(line, piece)), None)
        if near is None:
            number, piece = next(iter(rest.items()))
            raise InputError(
                f"line {number}, from {piece[0].lat:.5f}, {piece[0].lon:.5f}, does not continue the others "
                f"within {_JOINS_WITHIN:g} m. A patrol follows one line with no branch or break."
            )
        number, piece = near
        del rest[number]
        if _touch(line[-1], piece[0]) or _touch(line[-1], piece[-1]):
            line += (
                piece if line[-1].distance_to(piece[0]) <= line[-1].distance_to(piece[-1]) else piece[::-1]
            )
        else:
            line[:0] = (
                piece if line[0].distance_to(piece[-1]) <= line[0].distance_to(piece[0]) else piece[::-1]
            )
    return tuple(line)


def _meets(line: Sequence[LatLon], piece: Sequence[LatLon]) -> bool:
    return any(_touch(end, other) for end in (line[-1], line[0]) for other in (piece[0], piece[-1]))


def _touch(a: LatLon, b: LatLon) -> bool:
    return a.distance_to(b) <= _JOINS_WITHIN
