"""Choosing a key by attention alone, for the PIN pad and the speller.

Three parts know little of each other. `flashes` says what lights when, and holds the signal that went with
it. `decoder` turns each flash into a score, and scores into the odds of each key. `stopping` says when
those odds are enough. `pin` has the rules for PINs, and `recognition` says whose signal an entry was.
"""
