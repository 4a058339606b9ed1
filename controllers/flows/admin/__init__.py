"""Looking after accounts and the site.

`administration` is for administrators and `own_account` for owners. `overview` sums the site up.
`backups` and `recovery` keep the ways back in order.
"""
