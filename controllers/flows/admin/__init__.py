"""Looking after accounts and the site.

`administration` is for administrators and `own_account` for owners. `overview` and `site_estimate` sum the
site up. `key_copies`, `restoring` and `recovery` keep the ways back in order.
"""
