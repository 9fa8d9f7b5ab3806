"""The answers of the top level's problems, sooner. Nothing here is needed to understand the paper.

``one_bus`` is what runs by default, through ``cuts`` and ``ties``, and ``costly_shifts`` takes
loads with a cost of shifting. ``sparse`` takes all else: a grid, added constraints, and the optimum
that ``by_solver`` finds from the CVXPY statement. Tests hold all these to the same bills.
"""
