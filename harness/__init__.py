"""What the tests and the benchmarks share: stand-ins, servers, a person at the window, and experiments."""
