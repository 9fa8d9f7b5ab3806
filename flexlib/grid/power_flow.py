"""Kirchhoff's laws on a network, and its lines' limits. Not part of the paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from flexlib.errors import InputError
from flexlib.grid.network import Network
from flexlib.inputs.profiles import Array
from flexlib.solving.sparse.model import Named, at_most, marks

if TYPE_CHECKING:
    import cvxpy as cp


class PowerFlow:
    """From the net power put in at each bus to the flow on each line, as ``model.Lines`` asks."""

    def __init__(self, network: Network) -> None:
        lines, buses = network.lines, network.buses
        starts, ends = [line.start for line in lines], [line.end for line in lines]
        self.incidence = marks(buses, starts) - marks(buses, ends)
        count, island = connected_components(self.incidence.T @ self.incidence)
        self.islands = marks(pd.RangeIndex(count), island).T
        self.references = np.unique(island, return_index=True)[1]  # their angles are zero

        reactance = np.array([line.reactance for line in lines], dtype=float)
        typical = np.median(np.abs(reactance)) if lines else 1.0  # keeps the angles near one
        self.by_angle = sparse.diags_array(typical / reactance) @ self.incidence
        self.by_phase = -np.array([line.phase_shift for line in lines]) / reactance

        # Tying each reference to earth makes the angles unique, and changes no flow.
        earthed = np.isin(np.arange(len(buses)), self.references).astype(float)
        admittance = self.incidence.T @ self.by_angle + sparse.diags_array(earthed)
        try:
            self._angles = splu(sparse.csc_array(admittance)).solve
        except RuntimeError:
            raise InputError("negative reactances cancel a loop's, so flows are open") from None

    def constraints(self, flow: cp.Variable, capacity: Array, unit: float) -> Named:
        """Flows follow the buses' voltage angles, and keep within each line's ``capacity``."""
        import cvxpy as cp

        angle = cp.Variable((flow.shape[0], self.incidence.shape[1]), name="angle")
        return {
            "kirchhoff": flow == angle @ self.by_angle.T + self.by_phase[None] / unit,
            "reference": angle[:, self.references] == 0,
            **at_most("flow_forward", flow, capacity / unit),
            **at_most("flow_backward", -flow, capacity / unit),
        }

    def flows(self, injection: Array) -> Array:
        """MW by interval and line, from MW by interval and bus."""
        angles = self._angles((injection - self.by_phase @ self.incidence).T)
        return (self.by_angle @ angles).T + self.by_phase

    def shift_factors(self, lines: ArrayLike) -> Array:
        """The share of a MW, sent from each bus to its reference, that takes each of ``lines``."""
        shares = self._angles(self.by_angle[lines].T.toarray()).T
        return shares * (np.abs(shares) > 1e-12)
