"""Making and changing templates.

`enrolment` saves imagery that `recording` or `files` collected, and `pin` sets the pad up. `sessions` lists
and removes what they stored. `identification` says which account a signal resembles, and `additions`
checks with it whatever is added.
"""
