"""The runs that several parts of the ledger draw on."""

from flexbook.display.prose import not_run
from flexbook.examples.markets import counterexample, three_hours
from flexbook.ledger.entries import HOLDS, UNCHECKED, Entry, words
from flexbook.surveys import proofs
from flexbook.surveys.counted_runs import cleared
from flexlib import clear, dispatch
from flexlib.study import builtin_day, load_scenario, run_study


class Runs:
    """The seeded markets and their survey, the three hours, and the case study."""

    def __init__(self, markets: int = 120) -> None:
        self.sample = cleared(markets, kinks=True)
        self.surveys = proofs.survey_both_rules(self.sample)
        self.three_hours = clear(three_hours())
        self.day, self.stated = builtin_day(), load_scenario("stated")
        self.study = run_study(self.day, self.stated)
        self.change = self.study.table()["change_percent"] / 100

    def fails(self, step: str) -> int:
        """The failures of a step of the proofs, under all price rules that apply to it."""
        found = self.surveys.values()
        return sum(int(survey.at[step, "fails in"]) for survey in found if step in survey.index)

    def surveyed(self, where: str, claim: str, link: str, step: str, true: str = HOLDS) -> Entry:
        """An entry with the verdict ``true`` if ``step`` never fails and sometimes bites."""
        rows = [survey.loc[step] for survey in self.surveys.values() if step in survey.index]
        fails, bites = self.fails(step), min(int(row["bites in"]) for row in rows)
        evidence = words(
            "Fails in {fails} of {markets} markets{rules}, and bites in {bites}. {lost}",
            fails=max(int(row["fails in"]) for row in rows),
            markets=self.sample.size,
            rules=" under either price rule" if len(rows) > 1 else "",
            bites=bites,
            lost=not_run(max(int(row["not run"]) for row in rows)),
        )
        tests = {true: fails == 0 and bites > 0, UNCHECKED: fails == 0}
        return Entry(where, claim, link, tests, evidence)


def bill(alpha: float, baseline: tuple[float, float] = (2, 2)) -> float:
    """The load's bill in the counterexample of §3."""
    return float(dispatch(counterexample(alpha, baseline)).bills["load"])
