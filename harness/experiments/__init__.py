"""Measurements on real recordings. A benchmark prints their figures, and a test holds them to a limit."""
