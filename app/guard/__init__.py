"""The guard's three processes.

`process` is the guard itself, which `python -m app.guard` starts in the background. Its `watcher` locks the
desktop if it dies or stops answering, and its `indicator` shows it. `signals` lets a command lock
before it ends.
"""
