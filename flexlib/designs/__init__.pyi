# The public names and their modules, for type checkers and for lazy_loader.
from .comparison import clear_each as clear_each
from .design import Design as Design
from .in_rounds import rounds as rounds
from .papers_mechanism import paper as paper
from .running import Operator as Operator
