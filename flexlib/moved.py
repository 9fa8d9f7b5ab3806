"""Names that downloaded chapters import from flexlib, and the modules that hold them.

flexlib itself uses none of them. A listed module is loaded only when such a name is asked for.
"""

from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# A module of flexlib, whether or not it has a file, and where to look for the names that it lacks.
MOVED = {
    "claims.ablations": "flexbook.ablations",
    "claims.ledger": "flexbook.released",
    "claims.markets": "flexbook.markets",
    "claims.proofs": "flexbook.proofs",
    "extensions.counterexamples": "flexbook.counterexamples",
    "extensions.forecasts": "flexlib.extensions.rolling",
    "extensions.guarantees": "flexbook.guarantees",
    "extensions.honesty": "flexbook.false_bids",
    "extensions.limit_cases": "flexbook.limit_cases",
    "extensions.price_scores": "flexbook.price_scores",
    "extensions.ramping": "flexlib.extensions.grid flexlib.extensions.grid_definition",
    "extensions.rolling": "flexbook.forecasts",
    "extensions.stable_price": "flexbook.price_scores",
    "extensions.variants": "flexbook.variants flexbook.limit_cases flexbook.sizes flexlib.bids",
    "figures.calibration": "flexbook.plots.calibration",
    "figures.case_study": "flexbook.plots.overview",
    "figures.explorer_views": "flexbook.explorer_views",
    "figures.forecast_error": "flexbook.plots.open_questions",
    "figures.limits": "flexbook.plots.open_questions",
    "figures.misreports": "flexbook.plots.open_questions",
    "figures.notebook": "flexbook.released flexbook.display",
    "figures.price_designs": "flexbook.plots.open_questions",
    "figures.sensitivity": "flexbook.plots.sensitivity",
    "figures.theory": "flexbook.plots.theory",
    "figures.year": "flexbook.plots.year",
    "study.calibrate": "flexbook.calibration",
    "study.designs": "flexlib.study.measures",
    "study.fit": "flexlib.study.day",
    "study.measures": "flexbook.measures",
    "study.sensitivity": "flexbook.sensitivity",
    "study.stored": "flexbook.stored",
    "study.summary": "flexlib.study.measures flexbook.measures",
}


class Forwarding(SourceFileLoader):
    """Runs a module's own file, if it has one, and looks its other names up in ``MOVED``."""

    def exec_module(self, module: ModuleType) -> None:
        def look_up(name: str) -> object:
            homes = MOVED[self.name.removeprefix("flexlib.")].split()
            for home in map(import_module, () if name.startswith("_") else homes):
                if hasattr(home, name):
                    return getattr(home, name)
            raise AttributeError(f"module {self.name!r} has no attribute {name!r}")

        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = look_up

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (name.startswith("flexlib.") and name.removeprefix("flexlib.") in MOVED):
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = cls(name, spec.origin or "")
        return spec
