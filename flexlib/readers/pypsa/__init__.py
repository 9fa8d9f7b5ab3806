"""A PyPSA network as a market and a grid. Each attribute means what it does in ``optimize()``.

``opening`` reads the file, and ``consistency`` and ``unread`` find mistakes in it. ``attributes``
says what PyPSA would read, and ``unmodelled``, ``expansion`` and ``ranges`` refuse what a ``Grid``
lacks. Each kind of component has a module that translates it, ``network`` puts them together, and
``stored_dispatch`` holds the result to PyPSA's own.
"""
