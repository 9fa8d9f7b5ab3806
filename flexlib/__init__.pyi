# The public names and their modules, for type checkers and for lazy_loader.
from .bids import Generator as Generator
from .bids import Load as Load
from .bids import Market as Market
from .claims.checks import verify as verify
from .economic_dispatch import Dispatch as Dispatch
from .economic_dispatch import dispatch as dispatch
from .errors import InputError as InputError
from .errors import SolveError as SolveError
from .mechanism import clear as clear
from .settlement import Outcome as Outcome

__version__: str
