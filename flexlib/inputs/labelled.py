"""Between plain arrays and the labelled pandas objects that users see and give."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from flexlib.errors import InputError, kind_of, some
from flexlib.inputs.profiles import Array, Mask

Labelled: TypeAlias = pd.Series | pd.DataFrame


def labelled_like(model: Labelled, values: Array | Mask, name: str) -> Labelled:
    """``values`` under the labels of ``model``."""
    if isinstance(model, pd.DataFrame):
        return pd.DataFrame(values, model.index, model.columns)
    return pd.Series(np.reshape(values, len(model)), model.index, name=name)


def aligned(labels: Sequence[pd.Index], table: Any, what: str) -> Any:
    """A Series or DataFrame in the order of ``labels``, one index for each axis, all of which it
    must have. Anything else is left as it is.

    >>> aligned([pd.Index(["a", "b"])], pd.Series({"b": 2, "a": 1}), "bills").tolist()
    [1, 2]
    """
    if isinstance(table, Labelled):
        for axis, (ours, theirs) in enumerate(zip(labels, table.axes, strict=False)):
            if not theirs.equals(ours):
                _require_labels(ours, theirs, what)
                table = table.reindex(ours, axis=axis)
    return table


def shaped_like(model: Labelled, given: Any, what: str) -> Array:
    """A user's numbers in the shape and order of ``model``.

    Labelled ones are read by their labels. One number stands for all, and one for each row of a
    table stands for the whole row.

    >>> shaped_like(pd.Series({"a": 0, "b": 0}), {"b": 2, "a": 1}, "bills").tolist()
    [1.0, 2.0]
    """
    if isinstance(given, dict):
        given = pd.Series(given) if model.ndim == 1 else pd.DataFrame(given, model.index)
    if isinstance(given, Labelled) and given.ndim <= model.ndim:
        given = aligned(model.axes, given, what).to_numpy()  # far sooner than NumPy's conversion
    try:
        if given is None or np.iscomplexobj(given):
            raise TypeError
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers, not {kind_of(given)}") from None
    if values.shape == model.shape:
        return values
    if values.shape in ((), (len(model),)):
        return np.broadcast_to(values.T, model.shape[::-1]).T
    raise InputError(f"{what} must have the shape {model.shape}, not {values.shape}")


def finite_like(model: Labelled, given: Any, what: str) -> Array:
    """As ``shaped_like``, refusing NaN and infinity by their place."""
    values = shaped_like(model, given, what)
    if not np.isfinite(values).all():
        at = tuple(np.argwhere(~np.isfinite(values))[0])
        raise InputError(f"{what} must be finite, not {values[at]} {place(model, at)}")
    return values


def place(model: Labelled, at: tuple[int, ...]) -> str:
    """Where an entry of ``model`` is, for a sentence.

    >>> place(pd.Series([0], pd.Index(["fleet"], name="load")), (0,))
    "for load 'fleet'"
    """
    words = []
    for axis, position in zip(model.axes, at, strict=True):
        label = axis[position]
        if axis.name in ("load", "generator", "bus"):
            words.append(f"for {axis.name} {label!r}")
        elif isinstance(axis, pd.MultiIndex):
            words.append(f"for {label[-1]!r}")
        else:
            words.append(f"in interval {label}")
    return " ".join(reversed(words))


def _require_labels(ours: pd.Index, theirs: pd.Index, what: str) -> None:
    if len(unknown := theirs.difference(ours, sort=False)):
        known = some(map(repr, ours), 3)
        raise InputError(f"{what} must have the labels {known}, not {unknown[0]!r}")
    if len(missing := ours.difference(theirs, sort=False)):
        raise InputError(f"{what} must have every label, but lack {some(map(repr, missing), 3)}")
    if not theirs.is_unique:
        raise InputError(
            f"{what} must have each label once, not {theirs[theirs.duplicated()][0]!r}"
        )
