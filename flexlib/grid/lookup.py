"""The grid of a dispatch. To ask this loads none of a grid's solvers."""

from typing import TYPE_CHECKING

from flexlib.economic_dispatch import Dispatch

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.grid.layout import Layout


def layout_of(dispatch: Dispatch) -> "Layout | None":
    """That of a ``GridDispatch``, and None for any other."""
    return getattr(dispatch, "layout", None)


def grid_of(dispatch: Dispatch) -> "Grid | None":
    layout = layout_of(dispatch)
    return None if layout is None else layout.grid
