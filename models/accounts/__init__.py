"""Who has an account, and what opens it.

`account` holds the records and `names` the rules for a new name. `policy` is a site's rules, `ways` works
out from them what opens an account, and `factors` joins a login's factors into its verdict. `overview`,
`tradeoffs` and `site_rates` are what the window shows of a site and a workstation.
"""
