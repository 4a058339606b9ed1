"""The recipe behind the shipped scorer. A login needs none of it.

`corpus` holds real people's windows. `days` makes up other days and other headsets for them, `labs`
turns those into templates and attempts, and `fitting` learns the metrics and, through `descent`, the
two networks. `lengths` then calibrates for long templates. `recipe` runs it all, once with everyone and once
without each pair of groups of people.
"""
