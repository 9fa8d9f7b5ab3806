# The public names and their modules, for type checkers and for lazy_loader.
from . import designs as designs
from .bids import Generator as Generator
from .bids import Load as Load
from .bids import Market as Market
from .clearing import clear as clear
from .clearing import dispatch as dispatch
from .designs.comparison import compare as compare
from .designs.verification import verify as verify
from .economic_dispatch import Dispatch as Dispatch
from .errors import InputError as InputError
from .errors import SolveError as SolveError
from .flexibility_price import Shifts as Shifts
from .scoring.card import scorecard as scorecard
from .scoring.search import Counterexample as Counterexample
from .scoring.search import find_counterexample as find_counterexample
from .settlement import Outcome as Outcome

__version__: str
