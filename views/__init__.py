"""Widgets and plots. They show what they are given and report events."""
