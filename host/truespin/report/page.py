"""Lays a report out as one HTML page."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from truespin.report import plots
from truespin.report.content import Content


def _uri(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(plots.svg(figure)).decode()


def render_html(content: Content) -> str:
    environment = Environment(
        loader=PackageLoader("truespin.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("certificate.html").render(**vars(content), uri=_uri)
