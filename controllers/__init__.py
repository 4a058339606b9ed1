"""Flows that know no Tk, and one thin controller a screen."""
