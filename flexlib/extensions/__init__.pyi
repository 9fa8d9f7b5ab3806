# The public names and their modules, for type checkers and for lazy_loader.
from .grid import Grid as Grid
from .grid import clear_on_network as clear_on_network
from .grid import clear_with_ramps as clear_with_ramps
from .grid import dispatch_on_network as dispatch_on_network
from .grid import dispatch_with_ramps as dispatch_with_ramps
from .grid import verify_on_network as verify_on_network
from .grid import verify_with_ramps as verify_with_ramps
from .grid_outcome import GridDispatch as GridDispatch
from .grid_outcome import GridOutcome as GridOutcome
from .honesty import misreport_gains as misreport_gains
from .network import Line as Line
from .network import Network as Network
from .pypsa_import import from_pypsa as from_pypsa
from .rolling import clear_rolling as clear_rolling
from .sessions import loads_from_sessions as loads_from_sessions
from .stable_price import VALUE_PRICE as VALUE_PRICE
from .storage import Storage as Storage
