"""What every report has: headline figures, and a map beside the rest."""

from dataclasses import dataclass
from typing import Any

from dronesched_ros.view.web.page import render_page
from dronesched_ros.view.web.projection import Projection

_ASSETS = ("report/layout.css", "report/charts.css", "report/main.js")


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    value: str
    remark: str = ""
    tone: str = ""  # good, warn or bad


def report_page(template: str, projection: Projection, data: dict[str, Any], **context: Any) -> str:
    return render_page(template, _ASSETS, projection, data, **context)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
