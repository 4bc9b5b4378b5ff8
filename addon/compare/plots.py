"""A material's lobes and reflectance as one self-contained SVG."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from ..scene.transforms import Floats

WIDTH = 1000
# Told apart with any colour vision.
_LOBE_COLORS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7")
_CHANNELS = {"red": "#d55e00", "green": "#009e73", "blue": "#0072b2"}
_GRID, _INK, _FAINT = "#d9dce1", "#1d2229", "#5c6570"
_RADIUS, _CENTRE, _BASE = 250, 315, 320
_LEFT, _SPAN = 665, 305


def brdf_plot(
    title: str,
    notes: Sequence[str],
    lobes: Mapping[float, tuple[Floats, Floats]],
    angles: Sequence[float],
    leaving: Floats,
) -> str:
    """`lobes` holds view angles and RGB values by incidence; `leaving` is RGB at each angle."""
    top = 48 + 20 * len(notes)
    height = top + _BASE + 75
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" role="img" '
        f'viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">',
        f"<title>{escape(title)}</title>",
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>',
        f'<text x="30" y="32" font-size="18" fill="{_INK}">{escape(title)}</text>',
        *(_text(30, 55 + 20 * row, note, "start") for row, note in enumerate(notes)),
        f'<g transform="translate(0 {top})">',
        *_polar(lobes),
        *_by_angle(angles, leaving),
        "</g></svg>\n",
    ]
    return "\n".join(parts)


def _polar(lobes: Mapping[float, tuple[Floats, Floats]]) -> Iterator[str]:
    def place(degrees: ArrayLike, share: ArrayLike) -> tuple[Floats, Floats]:
        angle, radius = np.radians(degrees), _RADIUS * np.asarray(share)
        return _CENTRE + radius * np.sin(angle), _BASE - radius * np.cos(angle)

    grey = {key: np.maximum(rgb.mean(axis=1), 0) for key, (_, rgb) in lobes.items()}
    scale = _round_up(max(values.max() for values in grey.values()))
    yield _text(_CENTRE, 25, "Lobes: f cos θ, mean of RGB, on a square-root scale", color=_INK)
    for share in (0.25, 0.5, 0.75, 1):
        yield _line(*place(np.linspace(-90, 90, 61), share), _GRID)
        yield _text(_CENTRE + _RADIUS * share, _BASE + 18, f"{scale * share**2:.3g}")
    for angle in range(-90, 91, 30):
        yield _line(*place(angle, (0, 1)), _GRID)
        x, y = place(angle, 1.08)
        yield _text(float(x), float(y) + 4, f"{abs(angle)}°")
    for index, (incidence, (view_angles, _)) in enumerate(lobes.items()):
        color = _LOBE_COLORS[index % len(_LOBE_COLORS)]
        yield _line(*place(-incidence, (0, 1)), color, dashed=True)
        yield _line(*place(view_angles, np.sqrt(grey[incidence] / scale)), color, 2)
        yield from _key(80 + 125 * index, f"light at {incidence:g}°", color)


def _by_angle(angles: Sequence[float], leaving: Floats) -> Iterator[str]:
    low, high = -_round_up(-leaving.min()) * (leaving.min() < 0), _round_up(max(leaving.max(), 1))

    def place(degrees: ArrayLike, share: ArrayLike) -> tuple[Floats, Floats]:
        up = (np.asarray(share) - low) / (high - low)
        return _LEFT + _SPAN * np.asarray(degrees) / 90, _BASE - _RADIUS * up

    yield _text(_LEFT + _SPAN / 2, 25, "Share of the light that leaves, by its angle", color=_INK)
    for share in np.linspace(low, high, 5):
        yield _line(*place((0, 90), (share, share)), _GRID)
        yield _text(_LEFT - 8, float(place(0, share)[1]) + 4, f"{share:.3g}", "end")
    for angle in range(0, 91, 30):
        yield _line(*place((angle, angle), (low, high)), _GRID)
        yield _text(float(place(angle, 0)[0]), _BASE + 18, f"{angle}°")
    yield _line(*place((0, 90), (1, 1)), _INK, dashed=True)
    channels = {"all channels": _INK} if np.ptp(leaving, axis=1).max() < 1e-9 else _CHANNELS
    for index, (name, color) in enumerate(channels.items()):
        yield _line(*place(angles, leaving[:, index]), color, 2)
        yield from _key(_LEFT + 100 * index, name, color)


def _round_up(value: float) -> float:
    """The next number that quarters neatly."""
    if value < 1e-12:
        return 1.0
    decade = 10.0 ** np.floor(np.log10(value))
    steps = (1, 1.2, 1.6, 2, 4, 6, 8, 10)
    return float(next(decade * step for step in steps if decade * step >= value * 0.999))


def _key(x: float, name: str, color: str) -> Iterator[str]:
    yield _line((x, x + 18), (_BASE + 45, _BASE + 45), color, 3)
    yield _text(x + 24, _BASE + 49, name, "start")


def _line(x: ArrayLike, y: ArrayLike, color: str, width: int = 1, dashed: bool = False) -> str:
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in np.column_stack([x, y]))
    dashes = ' stroke-dasharray="5 4"' if dashed else ""
    return (
        f'<polyline points="{points}" fill="none" stroke="{color}" stroke-width="{width}" '
        f'stroke-linejoin="round"{dashes}/>'
    )


def _text(x: float, y: float, words: str, anchor: str = "middle", color: str = _FAINT) -> str:
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{color}">'
        f"{escape(words)}</text>"
    )
