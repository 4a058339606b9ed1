"""What can be done, and by whom. The window and the command line both go through here."""
