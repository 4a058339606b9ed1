"""Work on recordings, with no accounts.

`evaluation`, `decoding`, `sittings` and `training` run on a data set, spread over the cores by `parallel`.
`speller` types and records flashes.
"""
