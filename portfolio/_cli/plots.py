"""A front as a picture: a panel for each pair of measures."""

from __future__ import annotations

import io
import warnings
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import portfolio
from portfolio._base.errors import excerpt, printable
from portfolio._base.files.writing import write_atomically
from portfolio._cli.terminal import tell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "front",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
}
_INK = "#1f5fa8"
_MANY = 2_000


def check(path: str) -> None:
    """Refuse a plot that could not be written, before any time is spent on the front."""
    if Path(path).suffix.lower() not in (".svg", ".png"):
        raise portfolio.PortfolioError(f"--plot writes .svg or .png, not {excerpt(path)}")
    if not Path(path).parent.is_dir():
        raise portfolio.PortfolioError(f"cannot write {path}: its folder does not exist")
    if find_spec("matplotlib") is None:
        raise portfolio.PortfolioError(
            '--plot needs matplotlib: pip install "solver-portfolio[plot]"'
        )


def draw(front: portfolio.Front, path: str) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    columns = zip(*(point.values for point in front.points), strict=True)
    series = list(map(_series, front.measures, front.maximized, columns))
    side, kind = max(1, len(series) - 1), Path(path).suffix.lower()[1:]
    picture = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        figure = Figure((4.5 + 2.5 * side, 2.6 + 2 * side), layout="constrained")
        figure.suptitle(_title(front))
        for row in range(side):
            for column in range(row, side):
                axes = figure.add_subplot(side, side, row * side + column + 1)
                (y_label, ys), (x_label, xs) = series[row], series[(column + 1) % len(series)]
                axes.set(xlabel=x_label, ylabel=y_label)
                _panel(axes, xs, ys, front)
        figure.savefig(picture, format=kind, dpi=150, metadata={"Date": None})
    if kind == "png" and any("Glyph" in str(warning.message) for warning in caught):
        tell("warning", "the font lacks some letters of the measures' names; .svg keeps them")
    write_atomically(path, picture.getvalue())


def _series(
    name: str, is_maximized: bool, values: tuple[int | Decimal, ...]
) -> tuple[str, list[float]]:
    """An axis's label and its values, in units that a float can hold."""
    power = max(Decimal(value).adjusted() for value in values)
    power = power if abs(power) > 100 else 0
    unit = f" / 1e{power}" if power else ""
    label = f"{printable(name)}{unit} ({'more' if is_maximized else 'less'} is better)"
    return label, [float(Decimal(value).scaleb(-power)) for value in values]


def _title(front: portfolio.Front) -> str:
    count = f"{len(front.points):,} point{'s' * (len(front.points) > 1)}"
    if front.whole:
        return f"The whole front: {count}"
    return f"{count} of the front" if front.status == "optimal" else f"{count}, found before a stop"


def _panel(axes: Axes, xs: list[float], ys: list[float], front: portfolio.Front) -> None:
    from matplotlib.ticker import MaxNLocator

    if front.whole and len(front.measures) == 2:  # the best that each bound on x allows
        axes.plot(xs, ys, drawstyle="steps-pre", color=_INK, alpha=0.35, linewidth=1)
    size = 5 if len(xs) < 100 else 2.5 if len(xs) < _MANY else 1
    axes.plot(xs, ys, "o", color=_INK, markersize=size, rasterized=len(xs) > _MANY)
    axes.grid(alpha=0.25)
    for axis, values in ((axes.xaxis, xs), (axes.yaxis, ys)):
        are_whole = all(value.is_integer() for value in values)
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=are_whole))
        if are_whole and 1_000 <= max(map(abs, values)) < 1e10:
            axis.set_major_formatter("{x:,.0f}")
