# The public names and their modules, for type checkers and for lazy_loader.
from .grids import Grid as Grid
from .grids import GridDispatch as GridDispatch
from .grids import GridOutcome as GridOutcome
from .grids import Line as Line
from .grids import Network as Network
from .grids import Storage as Storage
from .grids import clear_on_network as clear_on_network
from .grids import clear_with_ramps as clear_with_ramps
from .grids import dispatch_on_network as dispatch_on_network
from .grids import dispatch_with_ramps as dispatch_with_ramps
from .grids import from_pypsa as from_pypsa
from .grids import verify_on_network as verify_on_network
from .grids import verify_with_ramps as verify_with_ramps
from .honesty import misreport_gains as misreport_gains
from .rolling import clear_rolling as clear_rolling
from .sessions import loads_from_sessions as loads_from_sessions
from .stable_price import VALUE_PRICE as VALUE_PRICE
