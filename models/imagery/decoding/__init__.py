"""Can this person's imagery be decoded? The method of Molina Porras (Guanajuato, 2023).

`banks` splits trials into bands and gives each band's covariance. `patterns` finds common spatial patterns
in those and takes log powers, and the task check shares it. `pipeline` ranks the powers and classifies.
"""
