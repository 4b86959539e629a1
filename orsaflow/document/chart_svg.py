"""A figure as a small SVG that can stand in a page among others."""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPENING = '<svg stroke-linejoin="round" font-family="Arial, Helvetica, sans-serif" font-size="8.5" '
# What the opening says once, and what is so by default.
_NEEDLESS = re.compile(r"font-size: 8\.5px; |font-family: 'DejaVu Sans'(; )?| transform=\"rotate\(-?0 [^\"<>]*\"")
_COORDINATES = re.compile(r' (?:d|x|y)="[^"<>]*"')


def as_svg(figure: Figure, salt: str) -> str:
    """It has no prolog, style sheet or control characters. `salt` keeps the names within it apart from another's."""
    import matplotlib as mpl
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    file = io.StringIO()
    mpl.rcParams["svg.hashsalt"] = salt  # until the end of `house_style`
    FigureCanvasSVG(figure).print_svg(file, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = file.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    svg = re.sub(r"[\x00-\x20]+", " ", _without_idle_groups(svg)).replace("> <", "><")
    svg = re.sub(r"<(?:text|path|use) [^>]*>", lambda tag: _shortened(tag[0]), svg)
    return svg.replace("<svg ", _OPENING, 1)


def _shortened(tag: str) -> str:
    return _COORDINATES.sub(lambda found: re.sub(r"(\.\d\d)\d+", r"\1", found[0]), _NEEDLESS.sub("", tag))


def _without_idle_groups(svg: str) -> str:
    """Most of matplotlib's groups have a name and nothing else."""
    idle: list[bool] = []

    def kept(found: re.Match[str]) -> str:
        tag = re.sub(r' id="[^"]*"', "", found[0])
        if tag == "</g>":
            return "" if idle.pop() else tag
        if tag.endswith("/>"):
            return ""
        idle.append(tag == "<g>")
        return "" if idle[-1] else tag

    return re.sub(r"</?g\b[^>]*>", kept, svg)
