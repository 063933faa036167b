"""A patrolled line from a map file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dronesched_ros.formats.limits import MAX_LINE_PIECES
from dronesched_ros.formats.maps import shapes
from dronesched_ros.formats.maps.map_file import read_shapes
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.place import LatLon

TOLERANCE = 10.0  # m that the track may stray from the line
_JOINS_WITHIN = 25.0  # m


def read_line(path: Path, tolerance: float = TOLERANCE) -> Line:
    """Pieces that meet end to end are joined, whatever their order. The first one gives the direction."""
    pieces = [shape.points for shape in read_shapes(path) if isinstance(shape, shapes.Polyline)]
    try:
        require(bool(pieces), "holds no line, track or route.")
        return Line.surveyed(_joined(pieces), tolerance)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _joined(pieces: Sequence[shapes.Points]) -> shapes.Points:
    require(len(pieces) <= MAX_LINE_PIECES, f"holds more than the limit of {MAX_LINE_PIECES:,} lines.")
    ends = np.array([(end.lat, end.lon) for piece in pieces for end in (piece[0], piece[-1])])
    east, north = pieces[0][0].offsets(ends[:, 0], ends[:, 1])
    places = east + 1j * north  # end 2n is the start of piece n, and 2n + 1 its finish
    free = np.arange(len(places)) >= 2
    onwards = list(pieces[0])
    backwards = list[LatLon]()
    for line, tip in ((onwards, 1), (backwards, 0)):
        while (distances := np.where(free, abs(places - places[tip]), np.inf)).min() <= _JOINS_WITHIN:
            end = int(distances.argmin())
            line += pieces[end // 2][:: -1 if end % 2 else 1]
            tip = end ^ 1
            free[[end, tip]] = False
    if free.any():
        stray = int(free.argmax()) // 2
        start = pieces[stray][0]
        raise InputError(
            f"line {stray + 1}, from {start.lat:.5f}, {start.lon:.5f}, does not continue the others "
            f"within {_JOINS_WITHIN:g} m. A patrol follows one line with no branch or break."
        )
    return (*reversed(backwards), *onwards)
