"""Signal in: the board reader, the Cyton emulator and the file readers."""
