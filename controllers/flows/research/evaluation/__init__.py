"""Measuring the login. `measuring.evaluate` is the one way in, and the rest prepare its arguments."""
