"""The test bench: ``card`` scores any design, and ``search`` looks for a market that breaks it.

Not part of the paper. The scorecard tries the ``false_bids`` of ``lies`` on the market that it is
given. The search ``draws`` small markets as a ``sketch``, asks ``verdicts`` whether a claim fails
there, and hands what it finds to ``shrinking``.
"""
