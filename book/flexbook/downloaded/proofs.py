"""The table of the proofs' steps that downloaded chapters show."""

from collections.abc import Iterable, Mapping

import pandas as pd


def side_by_side(surveys: Mapping[str, pd.DataFrame], steps: Iterable[str]) -> pd.DataFrame:
    """The counts of some ``steps``, with the columns of each survey that has them all."""
    names = list(steps)
    parts = {
        f"{rule}:": found.loc[names, ["bites in", "fails in"]]
        for rule, found in surveys.items()
        if set(names) <= set(found.index)
    }
    both = pd.concat(parts, axis=1)
    both.columns = pd.Index([" ".join(name) for name in both.columns])
    return both.assign(**{"not run": max(found["not run"].max() for found in surveys.values())})
