"""What `import eegauth` offers: `reading`, `verifying`, `evaluating` and `guarding`.

Each takes a notebook's kinds of argument, and calls the code that the commands call.
"""
