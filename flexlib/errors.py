"""The two ways in which flexlib refuses to answer."""


class InputError(ValueError):
    """Bad or infeasible input. The message names the participant, the interval and the amount."""


class SolveError(RuntimeError):
    """A solve that did not end at an optimum. No numbers come back from it."""
