"""Generation by fuel, in any publisher's layout. ``readings`` is the way in."""
