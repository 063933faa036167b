"""A page as one file: its styles, scripts, data and map library are all inside it."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from dronesched_ros.view.console import clock, percent
from dronesched_ros.view.web.projection import Projection

_VIEW = Path(__file__).parent.parent


def render_page(
    template: str, assets: Sequence[str], projection: Projection, data: dict[str, Any], **context: Any
) -> str:
    """Templates and assets are named from `view/`. Scripts find `data` in the global `DATA`."""
    leaflet = files("xstatic.pkg.leaflet") / "data"
    sources = [leaflet / "leaflet.css", leaflet / "leaflet.js"]
    sources += [_VIEW / name for name in ("web/base.css", "web/map.css", "web/dom.js", "web/map.js", *assets)]
    styles, scripts = (
        [Markup(source.read_text(encoding="utf-8")) for source in sources if source.name.endswith(ending)]
        for ending in (".css", ".js")
    )
    # Only these very scripts may run, so that markup which slipped past the escaping could still do nothing.
    policy = (
        f"default-src 'none'; script-src {' '.join(map(_digest, scripts))}; style-src 'unsafe-inline'; "
        f"img-src data: {projection.tile_source}; connect-src 'self'; base-uri 'none'; form-action 'none'"
    )
    page = _templates().get_template(template)
    return page.render(styles=styles, scripts=scripts, policy=policy, data=data, **context)


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_VIEW),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(clock=clock, percent=percent)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates
