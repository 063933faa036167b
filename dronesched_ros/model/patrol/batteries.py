"""How a patrol's packs are bought, charged and retired."""

from dataclasses import dataclass, field

from dronesched_ros.model.errors import require, require_fraction, require_non_negative, require_positive

DAY = 86_400.0  # s
ZERO_CELSIUS = 273.15  # K
MAX_PACKS = 1000  # in one pool
LOWEST_RETIREMENT = 0.1


@dataclass(frozen=True, slots=True)
class Cell:
    """The constants of Millner's ageing law. The defaults are those of an A123 LFP cell, not of a LiPo."""

    cycle_fade: float = 3.66e-5  # K_co: the capacity that one full cycle costs
    swing_scale: float = 0.717  # K_ex: the smaller, the more a shallow cycle saves
    charge_stress: float = 0.916  # K_soc
    heat_stress: float = 0.0693  # K_t, for each kelvin
    reference_temperature: float = ZERO_CELSIUS + 25  # K

    def __post_init__(self) -> None:
        require(0 <= self.cycle_fade <= 0.01, f"cycle_fade must be from 0 to 0.01, not {self.cycle_fade:g}.")
        require(self.swing_scale >= 0.05, f"swing_scale must be 0.05 or more, not {self.swing_scale:g}.")
        require(
            0 <= self.charge_stress <= 3, f"charge_stress must be from 0 to 3, not {self.charge_stress:g}."
        )
        require(0 <= self.heat_stress <= 0.2, f"heat_stress must be from 0 to 0.2, not {self.heat_stress:g}.")
        _require_temperature("reference_temperature", self.reference_temperature)


@dataclass(frozen=True, slots=True)
class Batteries:
    """The defaults are the dissertation's table 5.1. Health is a pack's capacity over a new one's."""

    price: float = 100.0
    horizon: float = 730 * DAY  # s
    charge_rate: float = 0.0055 / 60  # charge a second
    charge_delay: float = 1.0  # the part of its idle time for which a pack waits empty
    retire_at: float = 0.8  # health
    shelf_life: float = 365 * DAY  # s to lose 20 %, half charged, at the reference temperature
    temperature: float = ZERO_CELSIUS + 25  # K
    cell: Cell = field(default_factory=Cell)
    shared: bool = False  # one pool for both drones of a station
    packs: int | None = None  # in each pool; None: the cheapest number
    chargers: int | None = None  # for each pool; None: as many as it needs
    charge_spread: float = 0.0  # standard deviation of a charge's duration, as a part of it
    flight_spread: float = 0.0  # and of a flight's
    risk: float = 0.001  # the accepted chance that a swap finds no charged pack

    def __post_init__(self) -> None:
        require_non_negative("price", self.price)
        for name in ("horizon", "charge_rate"):
            require_positive(name, getattr(self, name))
        require(self.shelf_life >= DAY, "shelf_life must be a day or more.")
        require_fraction("charge_delay", self.charge_delay)
        require(
            LOWEST_RETIREMENT <= self.retire_at <= 0.99,
            f"retire_at must be from {LOWEST_RETIREMENT * 100:g} to 99 %, not {self.retire_at * 100:g} %.",
        )
        _require_temperature("temperature", self.temperature)
        for name in ("packs", "chargers"):
            count = getattr(self, name)
            require(
                count is None or 1 <= count <= MAX_PACKS,
                f"{name} must be from 1 to {MAX_PACKS}, not {count}.",
            )
        for name in ("charge_spread", "flight_spread"):
            spread = getattr(self, name)
            require(0 <= spread <= 0.25, f"{name} must be from 0 to 25 %, not {spread * 100:g} %.")
        require(1e-4 <= self.risk <= 0.5, f"risk must be from 0.01 to 50 %, not {self.risk * 100:g} %.")


def _require_temperature(name: str, kelvin: float) -> None:
    celsius = kelvin - ZERO_CELSIUS
    require(
        -40 <= celsius <= 80,
        f'{name} must be from -40 to 80 °C, not {celsius:g} °C. Write it like "25 degC".',
    )
