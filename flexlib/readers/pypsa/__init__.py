"""A PyPSA network as a market and a grid. Each attribute means what it does in ``optimize()``.

``opening`` reads the file, ``consistency`` and ``unread`` find mistakes in it, and ``unmodelled``,
``expansion`` and ``ranges`` refuse what a ``Grid`` lacks. Each kind of component has a module that
translates it, and ``network`` puts them together.
"""
