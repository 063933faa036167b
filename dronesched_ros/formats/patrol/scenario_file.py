"""A patrol's scenario file, turned into the model."""

from contextlib import AbstractContextManager
from pathlib import Path

from dronesched_ros.formats.maps.line_file import TOLERANCE, read_line
from dronesched_ros.formats.patrol import schema
from dronesched_ros.formats.problems import Problems, pick, suggestion
from dronesched_ros.formats.scenario_file import read_drone_types, read_profile, validated
from dronesched_ros.formats.yaml_source import YamlSource
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.patrol.batteries import Batteries, Cell
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Posting, Site, spaced_sites
from dronesched_ros.model.place import LatLon

_OVERSHOOT = 1.0  # m past the line's end that still means the end, since its length is seldom known exactly


def is_patrol(path: str | Path) -> bool:
    return _describes_patrol(YamlSource(Path(path)))


def load_patrol(path: str | Path) -> Patrol:
    """Read a patrol's scenario, or raise an InputError that lists what is wrong with it."""
    source = YamlSource(Path(path))
    require(_describes_patrol(source), f"{path}: has no section patrol. See examples/patrol.yaml.")
    return _PatrolReader(source).patrol()


def _describes_patrol(source: YamlSource) -> bool:
    return isinstance(source.data, dict) and "patrol" in source.data


class _PatrolReader:
    """Turns a checked file into a patrol, and gathers every problem on the way."""

    def __init__(self, source: YamlSource) -> None:
        self._source = source
        self._problems = Problems()
        self._file = validated(source, schema.PatrolFile)

    def patrol(self) -> Patrol:
        types = read_drone_types(self._file.drone_types, self._source, self._problems)
        profile = read_profile(self._file.flight, self._source, self._problems)
        batteries = self._batteries()
        with self._at("patrol"):
            line = self._line()
        self._problems.raise_any()
        with self._at("patrol", "drone_type"):
            kind = pick("drone type", self._file.patrol.drone_type, {kind.id: kind for kind in types})
        sites = self._sites(line)
        limits = self._limits(line)
        self._problems.raise_any()
        fleet = self._fleet(sites)
        self._problems.raise_any()
        try:
            return Patrol(line, kind, sites, limits, profile, batteries, fleet)
        except InputError as error:
            raise InputError(f"{self._source.path}: {error}") from None

    def _at(self, *keys: str | int) -> AbstractContextManager[None]:
        return self._problems.at(self._source.where(keys))

    def _line(self) -> Line:
        section = self._file.patrol
        origin = self._file.origin
        if section.length is not None and section.path is None:
            require(section.tolerance is None, "tolerance goes with path, not with length.")
            return Line.straight(section.length, LatLon(**origin.given()) if origin else None)
        if section.path is not None and section.length is None:
            require(origin is None, "a path is on the globe already. Leave out origin.")
            tolerance = TOLERANCE if section.tolerance is None else section.tolerance
            return read_line(self._source.path.parent / section.path, tolerance)
        raise InputError("needs either length or path, and not both.")

    def _sites(self, line: Line) -> tuple[Site, ...]:
        section = self._file.patrol
        sites = []
        with self._at("patrol"):
            one = (section.sites is None) != (section.site_spacing is None)
            require(one, "needs either sites or site_spacing, and not both.")
        if section.site_spacing is not None:
            with self._at("patrol", "site_spacing"):
                return spaced_sites(line.length, section.site_spacing)
        for index, site in enumerate(section.sites or ()):
            with self._at("patrol", "sites", index):
                sites.append(Site(site.id, _along(line, site.at), site.cost))
        return tuple(sorted(sites, key=lambda site: site.at))

    def _limits(self, line: Line) -> tuple[Limit, ...]:
        section = self._file.patrol
        limits = []
        if section.revisit is not None:
            with self._at("patrol", "revisit"):
                limits.append(Limit(0.0, line.length, section.revisit))
        for index, watch in enumerate(section.watch):
            with self._at("patrol", "watch", index):
                if watch.at is not None and watch.start is None and watch.to is None:
                    start = end = watch.at
                elif watch.at is None and watch.start is not None and watch.to is not None:
                    start = watch.start
                    end = watch.to
                else:
                    raise InputError("needs either at, or from and to.")
                limits.append(Limit(_along(line, start), _along(line, end), watch.revisit))
        return tuple(limits)

    def _batteries(self) -> Batteries:
        section = self._file.batteries
        if section is not None:
            with self._at("batteries"):
                return Batteries(
                    cell=Cell(**section.cell.given() if section.cell else {}), **section.given("cell")
                )
        return Batteries()

    def _fleet(self, sites: tuple[Site, ...]) -> tuple[Posting, ...]:
        fleet = []
        known = {site.id for site in sites}
        for index, drone in enumerate(self._file.fleet):
            with self._at("fleet", index):
                if drone.station not in known:
                    raise InputError(
                        f'there is no site "{drone.station}". {suggestion(drone.station, sorted(known))}'
                    )
                fleet.append(
                    Posting(**drone.given("pad"), pad=LatLon(**drone.pad.given()) if drone.pad else None)
                )
        return tuple(fleet)


def _along(line: Line, at: float) -> float:
    require(at <= line.length + _OVERSHOOT, f"{at:.1f} m is beyond the line's end at {line.length:.1f} m.")
    return min(at, line.length)
