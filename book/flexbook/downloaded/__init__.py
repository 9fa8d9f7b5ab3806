"""What only chapters of earlier releases call. ``flexlib/moved.py`` leads their imports here."""
