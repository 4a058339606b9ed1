"""Error rates of the login's own decision code on a set of recordings."""
