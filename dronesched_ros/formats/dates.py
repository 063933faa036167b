"""Dates as files and messages give them."""

import datetime

from dronesched_ros.model.errors import InputError


def parse_date(text: object) -> datetime.date:
    """Year first, since 06/01 is two different days in two countries."""
    try:
        return datetime.datetime.strptime(str(text).strip(), "%Y-%m-%d").date()
    except ValueError:
        raise InputError(f'"{text}" is not a date. Write it like "2026-06-01".') from None
