"""Where the names of earlier releases now live, for downloaded chapters and stored pickles.

Nothing in the project imports by these paths, and a new home is loaded only when one is used.

``Forwarder`` answers for the modules that ``MOVED`` lists, and for no others. One that is gone gets
a stand-in. One that remains gets a ``__getattr__``, which Python calls only for a name that the
module lacks. So no other module need know of its past.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# "old.module": the modules in which to look for its names, in order.
# "old.module:name": ["new.module:new_name"], for one name that has changed.
MOVED = {
    # Modules of flexlib that remain, but have lost names.
    "flexlib.checks": ["flexlib.designs.verification"],
    "flexlib.flexibility_price:Posted": ["flexlib.designs.own_price:Posted"],
    "flexlib.economic_dispatch": ["flexlib.clearing", "flexlib.solving.one_bus"],
    "flexlib.mechanism": ["flexlib.clearing"],
    "flexlib.problem": ["flexlib.tolerances", "flexlib.bids"],
    "flexlib.readers.bids": ["flexlib.readers.bids.market"],
    "flexlib.readers.generation": ["flexlib.readers.generation.readings"],
    "flexlib.extensions.honesty": ["flexlib.scoring.false_bids", "flexbook.surveys.false_bids"],
    "flexlib.extensions.rolling": ["flexbook.forecasts"],
    "flexlib.extensions.stable_price": ["flexbook.surveys.price_scores"],
    "flexlib.figures.case_study": ["flexbook.plots.overview"],
    "flexlib.study.calibrate": ["flexbook.calibration"],
    "flexlib.study.day": ["flexlib.study.fit", "flexlib.study.sources"],
    "flexlib.study.measures": ["flexbook.surveys.study_measures"],
    # Modules of flexlib that are gone.
    "flexlib.claims.ablations": ["flexbook.surveys.ablations"],
    "flexlib.claims.checks": ["flexlib.checks", "flexlib.designs.verification"],
    "flexlib.claims.ledger": ["flexbook.downloaded.glue"],
    "flexlib.claims.markets": ["flexbook.examples.markets"],
    "flexlib.claims.proofs": ["flexbook.surveys.proofs"],
    "flexlib.definition": [
        "flexlib.solving.by_solver",
        "flexlib.economic_dispatch",
        "flexlib.mechanism",
    ],
    "flexlib.designs.clearing": ["flexlib.clearing", "flexlib.designs.comparison"],
    "flexlib.extensions.counterexamples": ["flexbook.examples.counterexamples"],
    "flexlib.extensions.forecasts": ["flexlib.extensions.rolling"],
    "flexlib.extensions.grid": ["flexlib.extensions.grids"],
    "flexlib.extensions.grid_definition": ["flexlib.grid.ramps", "flexlib.grid.definition"],
    "flexlib.extensions.grid_outcome": ["flexlib.extensions.grids"],
    "flexlib.extensions.guarantees": ["flexbook.downloaded.guarantees"],
    "flexlib.extensions.limit_cases": ["flexbook.examples.grids"],
    "flexlib.extensions.network": ["flexlib.grid.network"],
    "flexlib.extensions.price_scores": ["flexbook.surveys.price_scores"],
    "flexlib.extensions.pypsa_import": ["flexlib.extensions.grids"],
    "flexlib.extensions.ramping": ["flexlib.extensions.grids", "flexlib.grid.ramps"],
    "flexlib.extensions.storage": ["flexlib.grid.storage"],
    "flexlib.extensions.variants": [
        "flexbook.examples.changed_market",
        "flexbook.examples.grids",
        "flexbook.surveys.argument_checks",
        "flexlib.bids",
    ],
    "flexlib.figures.calibration": ["flexbook.plots.calibration"],
    "flexlib.figures.explorer_views": ["flexbook.live.released"],
    "flexlib.figures.forecast_error": ["flexbook.plots.open_questions"],
    "flexlib.figures.limits": ["flexbook.plots.open_questions"],
    "flexlib.figures.misreports": ["flexbook.plots.open_questions"],
    "flexlib.figures.notebook": [
        "flexbook.downloaded.glue",
        "flexbook.display",
        "flexbook.display.prose",
    ],
    "flexlib.figures.price_designs": ["flexbook.plots.open_questions"],
    "flexlib.figures.sensitivity": ["flexbook.plots.sensitivity"],
    "flexlib.figures.theory": ["flexbook.plots.theory", "flexbook.downloaded.theory"],
    "flexlib.figures.year": ["flexbook.plots.year"],
    "flexlib.grid.pypsa_import": ["flexlib.extensions.grids"],
    "flexlib.locations": ["flexlib.inputs.locations"],
    "flexlib.profiles": ["flexlib.inputs.profiles", "flexlib.inputs.time_index"],
    "flexlib.solving.merit_order": ["flexlib.merit_order"],
    "flexlib.solving.tolerances": ["flexlib.tolerances"],
    "flexlib.study.designs": ["flexlib.study.measures"],
    "flexlib.study.sensitivity": ["flexbook.surveys.sensitivity"],
    "flexlib.study.stored": ["flexbook.surveys.stored_results"],
    "flexlib.study.summary": ["flexlib.study.measures", "flexbook.surveys.study_measures"],
    # The designs' formulas, which a pickled outcome names.
    "flexlib.designs.accounts:_sharing_again": ["flexlib.designs.settling:formula_for_sharing"],
    "flexlib.designs.in_rounds:_again": ["flexlib.designs.in_rounds:formula"],
    "flexlib.designs.papers_mechanism:_again": ["flexlib.moved:formula_of_a_pickled_mechanism"],
    "flexlib.designs.standard:_again": ["flexlib.designs.standard:formula"],
    "flexlib.designs.two_settlement:_again": ["flexlib.designs.two_settlement:formula"],
    # Modules of flexbook that remain, but have lost names.
    "flexbook.charging.scores:scores": ["flexbook.charging.scores:who_gains"],
    "flexbook.charging.scores:traps": ["flexbook.charging.given_prices:traps"],
    "flexbook.commitment.tables:make_whole_totals": [
        "flexbook.downloaded.start_up:make_whole_totals"
    ],
    "flexbook.display.scorecard:card": ["flexbook.downloaded.scorecard:card"],
    "flexbook.display.scorecard:mean_gains": ["flexbook.downloaded.scorecard:mean_gains"],
    "flexbook.plots.designs": ["flexbook.downloaded.designs"],
    "flexbook.plots.real_grid": ["flexbook.downloaded.real_grid"],
    "flexbook.plots.theory": ["flexbook.downloaded.theory"],
    "flexbook.surveys.proofs": ["flexbook.downloaded.proofs"],
    "flexbook.rts.tables": ["flexbook.downloaded.designs"],
    "flexbook.surveys.false_bids": ["flexlib.scoring.false_bids"],
    # Modules of flexbook that are gone.
    "flexbook.ablations": ["flexbook.surveys.ablations"],
    "flexbook.account": ["flexbook.display.figure_text"],
    "flexbook.best_responses": ["flexbook.surveys.best_responses"],
    "flexbook.calibration": ["flexbook.surveys.calibration"],
    "flexbook.calibration:misses": ["flexbook.surveys.calibration:largest_errors"],
    "flexbook.calibration:plainly": ["flexbook.surveys.calibration:with_short_labels"],
    "flexbook.case_study": ["flexbook.surveys.case_study"],
    "flexbook.commitment.designs": ["flexbook.downloaded.start_up", "flexbook.commitment.market"],
    "flexbook.counterexamples": ["flexbook.examples.counterexamples"],
    "flexbook.designs": ["flexbook.downloaded.designs"],
    "flexbook.explorer_views": ["flexbook.live.released"],
    "flexbook.false_bids": ["flexlib.scoring.false_bids", "flexbook.surveys.false_bids"],
    "flexbook.forecasts:make_whole": ["flexbook.downloaded.accounts:make_whole"],
    "flexbook.forecasts": ["flexbook.surveys.forecasts"],
    "flexbook.gains": ["flexbook.surveys.two_settlement_proof"],
    "flexbook.guarantees": ["flexbook.downloaded.guarantees"],
    "flexbook.ledger.parts": ["flexbook.ledger.all_claims"],
    "flexbook.limit_cases": ["flexbook.examples.grids"],
    "flexbook.markets": ["flexbook.examples.markets"],
    "flexbook.measures": ["flexbook.surveys.study_measures"],
    "flexbook.near_ties": ["flexbook.surveys.near_ties"],
    "flexbook.own_data": [
        "flexbook.display.own_data",
        "flexbook.surveys.stored_results",
        "flexbook.plots.year",
    ],
    "flexbook.parts": ["flexbook.surveys.theorem_parts", "flexbook.display.prose"],
    "flexbook.price_scores": ["flexbook.surveys.price_scores"],
    "flexbook.proofs": ["flexbook.surveys.proofs", "flexbook.downloaded.proofs"],
    "flexbook.parts:cost_saved": ["flexbook.downloaded.accounts:cost_saved"],
    "flexbook.prose": ["flexbook.display.prose"],
    "flexbook.released": ["flexbook.downloaded.glue"],
    "flexbook.samples": ["flexbook.surveys.counted_runs"],
    "flexbook.sensitivity": ["flexbook.surveys.sensitivity"],
    "flexbook.side_payments": ["flexbook.surveys.side_payments", "flexbook.downloaded.accounts"],
    "flexbook.sizes": ["flexbook.surveys.argument_checks"],
    "flexbook.stored": ["flexbook.surveys.stored_results"],
    "flexbook.surveys.lies": ["flexbook.downloaded.scorecard", "flexbook.surveys.withdrawals"],
    "flexbook.surveys.scorecard": ["flexbook.downloaded.scorecard"],
    "flexbook.trials": ["flexbook.surveys.guarantees_by_setting"],
    "flexbook.variants": ["flexbook.examples.changed_market"],
    "flexbook.year": ["flexbook.surveys.year"],
}


def formula_of_a_pickled_mechanism(settle: object, pricing: object, outcome: object) -> object:
    """Such an outcome also names the function for step 4, of which there is now only one."""
    return import_module("flexlib.designs.papers_mechanism").formula(pricing, outcome)


def forward(module: str) -> Callable[[str], object]:
    """A ``__getattr__`` for ``module`` that looks up in ``MOVED`` the names which it has lost."""

    def find(name: str) -> object:
        if renamed := MOVED.get(f"{module}:{name}"):
            home, new_name = renamed[0].split(":")
            return getattr(import_module(home), new_name)
        # Names such as __path__ and __file__ describe one module, and are not another's to give.
        if not name.startswith("__"):
            for place in map(import_module, MOVED.get(module, [])):
                if hasattr(place, name):
                    return getattr(place, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    def look_up(name: str) -> object:
        try:
            return find(name)
        except ModuleNotFoundError as lacking:  # hasattr expects no error but AttributeError
            raise AttributeError(
                f"module {module!r} has no attribute {name!r}. If an earlier release had, it is "
                f"now among the chapters' helpers, which need {lacking.name}: flexlib[chapters]"
            ) from lacking

    return look_up


class _StandIn(ModuleType):
    """A module that is gone. It holds nothing, and gives the names of its new homes."""

    def __getattr__(self, name: str) -> object:
        if name == "__all__":  # what `from module import *` asks for
            return [known for known in dir(self) if not known.startswith("_")]
        return forward(self.__name__)(name)

    def __dir__(self) -> list[str]:
        homes = map(import_module, MOVED.get(self.__name__, []))
        prefix = f"{self.__name__}:"
        renamed = {old.removeprefix(prefix) for old in MOVED if old.startswith(prefix)}
        return sorted(renamed.union(*map(dir, homes)))


class _WithLostNames(SourceFileLoader):
    """Loads a module that remains, and forwards the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = forward(module.__name__)


class Forwarder(MetaPathFinder, Loader):
    """Finds the modules that ``MOVED`` lists, and the packages that held them."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        # flexlib and flexbook themselves are either installed or not.
        if path is None or not name.startswith(("flexlib.", "flexbook.")):
            return None
        modules = {old.partition(":")[0] for old in MOVED}
        is_package = any(module.startswith(f"{name}.") for module in modules)
        if name not in modules and not is_package:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # gone, though its folder may still hold bytecode
            return ModuleSpec(name, self, is_package=is_package)
        if name in modules and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _WithLostNames(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """A stand-in has no code to run."""


def install() -> None:
    """Put a ``Forwarder`` before Python's other finders, unless one is there."""
    if not any(isinstance(finder, Forwarder) for finder in sys.meta_path):
        sys.meta_path.insert(0, Forwarder())
