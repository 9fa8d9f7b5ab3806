"""A figure's labels and plotted data as a few lines of text.

nbval ignores images, so this text is what it compares. Each series is summed up by its size, its
range and a checksum of all its values at five significant digits of its largest one.
"""

import zlib
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle, StepPatch
from numpy.typing import ArrayLike

# Round numbers would sit on the edge between two roundings, where the last bit decides. An odd
# offset moves that edge to where data do not gather.
OFFSET = 0.4142135623
NOISE = 1e-9


def fingerprint(values: ArrayLike) -> str:
    """The range and checksum of one series."""
    numbers: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
    finite = np.isfinite(numbers)
    if not finite.any():
        return "none"
    largest = np.abs(numbers[finite]).max()
    step = 10 ** (np.floor(np.log10(largest * 1.0001)) - 4) if largest > NOISE else 1.0
    counts = np.floor(numbers[finite] / step + OFFSET).astype("<i8")
    checksum = zlib.crc32(counts.tobytes() + finite.tobytes())
    return f"{counts.min() * step:.6g} to {counts.max() * step:.6g} #{checksum:08x}"


def account(figure: Figure) -> str:
    lines = []
    for axes in figure.axes:
        if axes.get_label() == "<colorbar>":
            continue
        title = axes.get_title("left") or axes.get_title()
        lines.append(f"{title} [x: {axes.get_xlabel()}; y: {axes.get_ylabel()}]")
        for label, series in _series(axes):
            name = "unlabelled" if not label or label.startswith("_") else label
            parts = "; ".join(f"{key} {fingerprint(values)}" for key, values in series.items())
            lines.append(f"  {name} ({np.size(series['y'])}): {parts}")
        lines += [f"  text: {text.get_text()!r}" for text in axes.texts if text.get_text()]
    return "\n".join(lines)


def _series(axes: Axes) -> Iterator[tuple[str, dict[str, ArrayLike]]]:
    for line in axes.lines:
        x, y = np.asarray(line.get_xydata()).T
        yield str(line.get_label()), {"x": x, "y": y}
    for patch in axes.patches:
        if isinstance(patch, StepPatch):
            y, edges, bottom = patch.get_data()
            filled = {} if bottom is None else {"from": bottom}
            yield str(patch.get_label()), {"x": edges, "y": y, **filled}
    if bars := [patch.get_bbox().extents for patch in axes.patches if isinstance(patch, Rectangle)]:
        yield "bars", {"x": np.array(bars)[:, ::2], "y": np.array(bars)[:, 1::2]}
    for image in axes.images:
        yield "image", {"y": np.ma.asarray(image.get_array())}
    for group in axes.collections:
        shades: dict[str, ArrayLike] = (
            {} if group.get_array() is None else {"shade": np.ma.asarray(group.get_array())}
        )
        if isinstance(group, QuadMesh):
            points = np.asarray(group.get_coordinates()).reshape(-1, 2)
        elif isinstance(group, PathCollection):
            points = np.asarray(group.get_offsets())
        else:
            points = np.vstack([np.empty((0, 2)), *(path.vertices for path in group.get_paths())])
        yield str(group.get_label()), {"x": points[:, 0], "y": points[:, 1], **shades}
