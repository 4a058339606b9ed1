"""Entry points and wiring: the command line, the window, settings and the demo."""
