"""Problem (1) with any further limits, as one sparse programme.

A grid supplies its variables and constraints as ``model`` describes, and ``programme`` makes one
matrix of them. ``optimum`` finds any one cheapest dispatch. From that, ``price_rule`` and
``tie_rule`` reach the one that flexlib returns.
"""
