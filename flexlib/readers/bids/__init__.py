"""Tables of bids. ``market`` is the way in."""
