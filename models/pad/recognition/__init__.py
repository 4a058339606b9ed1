"""Recognising the wearer from the signal in which they enter a PIN.

`entry` keeps three kinds of evidence from a few selections: the spectrum, and the responses to attended and
to other flashes. `template` holds a person's entries by day, and `verifier` joins the three into a verdict.
"""
