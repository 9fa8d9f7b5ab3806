"""Markets to try things on: small enough to check by hand, or drawn from a seed."""
