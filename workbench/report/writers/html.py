"""One HTML page that needs no other file and no network."""

import base64
from collections.abc import Mapping

import jinja2

from workbench.report.document import WIDE, Document

_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader("workbench.report.writers", ""),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)


def html(document: Document, drawings: Mapping[str, bytes]) -> str:
    """`drawings` holds each figure's SVG by name."""
    images = {name: base64.b64encode(svg).decode() for name, svg in drawings.items()}
    template = _PAGES.get_template("page.html")
    return template.render(document=document, images=images, wide=WIDE, kind=lambda block: type(block).__name__)
