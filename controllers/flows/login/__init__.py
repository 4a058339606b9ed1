"""The one login.

`needs` says what an account's login takes, and `login` runs it. The signal goes to a `judge`, which has two
cases: `imagery_judge` and `pad_judge`.
"""
