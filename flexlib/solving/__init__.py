"""The answers of the top level's problems, sooner. Nothing here is needed to understand the paper.

``one_bus`` is what runs by default, through ``cuts``, ``ties`` and ``merit_order``. ``by_solver``
reaches the same answer from the CVXPY statement, and tests hold the two together. ``tolerances``
says what counts as equal, and ``optimality`` measures how far a dispatch is from a solution.
"""
