"""A small market as plain whole numbers, which are easy to draw, to shrink and to print."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flexlib.bids import Generator, Load, Market
from flexlib.scoring.case import Case

Numbers = int | tuple[int, ...]  # one for all intervals, or one for each
GENERATOR, LOAD, STORE, LINE, LINK = "Generator", "Load", "Storage", "Line", "Link"
# A liar's part also has the numbers that it bids in place of the true ones, under these names.
FALSE = "false_"


@dataclass(frozen=True)
class Part:
    """A bidder or a line. ``numbers`` has its arguments, and ``buses`` a letter for each end."""

    kind: str
    buses: str
    numbers: Mapping[str, Numbers] = field(hash=False)

    @property
    def lies(self) -> dict[str, Numbers]:
        """The false numbers, by the names of the true ones."""
        numbers = self.numbers.items()
        return {key.removeprefix(FALSE): value for key, value in numbers if key.startswith(FALSE)}


@dataclass(frozen=True)
class Call:
    """A call of a class, which can be made or printed."""

    name: str
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        keywords = (f"{key}={value!r}" for key, value in self.keywords.items())
        text = ", ".join([*map(repr, self.arguments), *keywords])
        return f"{self.name}({text})"


@dataclass(frozen=True)
class Sketch:
    """The ``parts`` of a market with this many ``intervals``."""

    intervals: int
    parts: tuple[Part, ...]

    def of_kind(self, kind: str) -> dict[str, Part]:
        """By name: G1 and G2 for generators, L1 for a load, and so on."""
        parts = (part for part in self.parts if part.kind == kind)
        return {f"{kind[0]}{number}": part for number, part in enumerate(parts, 1)}

    def case(self, *, lying: bool = False) -> Case:
        """The true market and its grid, or else the market as it is bid."""
        generators = [Generator(*x.arguments, **x.keywords) for x in self._bids(GENERATOR, lying)]
        loads = [Load(*x.arguments, **x.keywords) for x in self._bids(LOAD, lying)]
        market, arguments = Market(generators, loads), self._grid()
        if not arguments:
            return Case(market)
        from flexlib.extensions.grids import Grid  # it loads the solvers

        return Case(market, Grid(**{key: _made(value) for key, value in arguments.items()}))

    def liar(self) -> tuple[str, Part] | None:
        """The name and the part of the one that bids falsely."""
        bidders = self.of_kind(GENERATOR) | self.of_kind(LOAD)
        return next(((name, part) for name, part in bidders.items() if part.lies), None)

    def code(self) -> str:
        """Python that defines ``market``, any ``grid``, and any ``false_market``."""
        lines, grid = ["from flexlib import Generator, Load, Market"], self._grid()
        if grid:
            used = [name for name in (LINE, LINK, "Network", STORE) if f"{name}(" in repr(grid)]
            lines.append(f"from flexlib.extensions import {', '.join(['Grid', *used])}")
        lines += ["", *self._market_code("market", lying=False)]
        if self.liar():
            lines += self._market_code("false_market", lying=True)
        if grid:
            lines += _grid_code(grid)
        return "\n".join(lines).replace("'", '"')

    def _market_code(self, name: str, lying: bool) -> Iterator[str]:
        yield f"{name} = Market("
        for side, kind in (("generators", GENERATOR), ("loads", LOAD)):
            bids = self._bids(kind, lying)
            if len(bids) == 1:
                yield f"    {side}={bids},"
            else:
                yield from (f"    {side}=[", *(f"        {bid}," for bid in bids), "    ],")
        yield ")"

    def _bids(self, kind: str, lying: bool) -> list[Call]:
        calls = []
        for name, part in self.of_kind(kind).items():
            numbers = {**part.numbers, **(part.lies if lying else {})}
            keywords = {
                key: _plain(value, in_full=key == "baseline")
                for key, value in numbers.items()
                if not key.startswith(FALSE) and key != "ramp"
            }
            for bound in ("lower", "upper"):  # by default these are the baseline
                if (
                    bound in numbers
                    and part.numbers[bound] == numbers[bound] == numbers["baseline"]
                ):
                    del keywords[bound]
            calls.append(Call(kind, (name,), keywords))
        return calls

    def _grid(self) -> dict[str, Any]:
        """The arguments of a ``Grid``; none for the paper's model."""
        generators, stores = self.of_kind(GENERATOR), self.of_kind(STORE)
        arguments: dict[str, Any] = {
            "ramps": {
                name: x.numbers["ramp"] for name, x in generators.items() if "ramp" in x.numbers
            },
            "storage": [_store(name, part) for name, part in stores.items()],
        }
        lines, links = (
            [Call(kind, (*part.buses,), part.numbers) for part in self.of_kind(kind).values()]
            for kind in (LINE, LINK)
        )
        if lines or links:
            parties = generators | self.of_kind(LOAD) | stores
            bus_of = {name: part.buses for name, part in parties.items()}
            arguments["network"] = Call(
                "Network", (lines, bus_of), {"links": links} if links else {}
            )
        return {key: value for key, value in arguments.items() if value}


def _grid_code(arguments: dict[str, Any]) -> Iterator[str]:
    yield "grid = Grid("
    for key, value in arguments.items():
        if isinstance(value, Call):
            yield f"    {key}={value.name}("
            yield from (f"        {argument}," for argument in value.arguments)
            yield from (f"        {name}={given}," for name, given in value.keywords.items())
            yield "    ),"
        else:
            yield f"    {key}={value},"
    yield ")"


def _plain(numbers: Numbers, in_full: bool) -> int | list[int]:
    """One number, if it serves for all intervals. The baseline tells how many there are."""
    values = np.atleast_1d(numbers).tolist()
    return values if in_full or len(set(values)) > 1 else values[0]


def _store(name: str, part: Part) -> Call:
    keywords: dict[str, Any] = {key: part.numbers[key] for key in ("power", "energy")}
    if part.numbers["is_lossy"]:
        keywords["charge_efficiency"] = 0.5
    if part.numbers["is_cyclic"]:
        keywords["initial"] = "cyclic"
    return Call(STORE, (name,), keywords)


def _made(value: Any) -> Any:
    """An argument of a grid, with each call in it made."""
    from flexlib.extensions import grids

    if isinstance(value, list):
        return list(map(_made, value))
    if isinstance(value, Call):
        keywords = {key: _made(given) for key, given in value.keywords.items()}
        return getattr(grids, value.name)(*map(_made, value.arguments), **keywords)
    return value
