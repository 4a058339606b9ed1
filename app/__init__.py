"""Entry points and wiring: the command line, the window, the library, the guard's processes and the demo."""
