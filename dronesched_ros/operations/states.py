"""The states of a flight, and the one table of transitions between them. docs/architecture.md draws it."""

from enum import Enum, auto


class State(Enum):
    """Where a flight stands. The values are part of the journal's format."""

    PLANNED = "planned"  # its job has chosen it
    PREPARING = "preparing"  # people or a swap arm may be at the drone
    CONFIRMED = "confirmed"  # they have said that it is ready, and that they stand clear
    UPLOADED = "uploaded"  # its mission is read back, and it waits for its slot
    CLEARED = "cleared"  # it was told to start
    AIRBORNE = "airborne"  # armed on its mission, or taken to be while there is no link
    TAKEN_OVER = "taken_over"  # by a pilot or a failsafe
    LANDED = "landed"
    LOST = "lost"
    SCRUBBED = "scrubbed"


class Trigger(Enum):
    """What moves a flight from one state to another."""

    PREPARE = auto()
    CONFIRM = auto()
    READ_BACK = auto()
    NEW_MISSION = auto()
    CLEAR = auto()
    LAPSE = auto()  # a fault, a lost link, a hold or a restart: someone may go back to the drone
    SCRUB = auto()
    TAKE_OFF = auto()
    NO_TAKE_OFF = auto()
    TAKE_OVER = auto()
    HAND_BACK = auto()
    LAND = auto()
    OVERDUE = auto()


TRANSITIONS: dict[tuple[State, Trigger], State] = {
    (State.PLANNED, Trigger.PREPARE): State.PREPARING,
    (State.PREPARING, Trigger.CONFIRM): State.CONFIRMED,
    (State.CONFIRMED, Trigger.READ_BACK): State.UPLOADED,
    (State.UPLOADED, Trigger.NEW_MISSION): State.CONFIRMED,
    (State.UPLOADED, Trigger.CLEAR): State.CLEARED,
    (State.CONFIRMED, Trigger.LAPSE): State.PREPARING,
    (State.UPLOADED, Trigger.LAPSE): State.PREPARING,
    (State.PREPARING, Trigger.SCRUB): State.SCRUBBED,
    (State.CONFIRMED, Trigger.SCRUB): State.SCRUBBED,
    (State.UPLOADED, Trigger.SCRUB): State.SCRUBBED,
    (State.CLEARED, Trigger.TAKE_OFF): State.AIRBORNE,
    (State.CLEARED, Trigger.NO_TAKE_OFF): State.PREPARING,
    (State.AIRBORNE, Trigger.NO_TAKE_OFF): State.PREPARING,
    (State.AIRBORNE, Trigger.TAKE_OVER): State.TAKEN_OVER,
    (State.TAKEN_OVER, Trigger.HAND_BACK): State.AIRBORNE,
    (State.AIRBORNE, Trigger.LAND): State.LANDED,
    (State.TAKEN_OVER, Trigger.LAND): State.LANDED,
    (State.AIRBORNE, Trigger.OVERDUE): State.LOST,
    (State.TAKEN_OVER, Trigger.OVERDUE): State.LOST,
    # Someone else may start a drone that the station has not cleared.
    (State.PREPARING, Trigger.TAKE_OFF): State.AIRBORNE,
    (State.CONFIRMED, Trigger.TAKE_OFF): State.AIRBORNE,
    (State.UPLOADED, Trigger.TAKE_OFF): State.AIRBORNE,
}

ON_THE_GROUND = (State.PLANNED, State.PREPARING, State.CONFIRMED, State.UPLOADED)
IN_THE_AIR = (State.AIRBORNE, State.TAKEN_OVER)
OVER = (State.LANDED, State.LOST, State.SCRUBBED)
