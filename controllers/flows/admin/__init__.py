"""Looking after accounts and the site.

`administration` is for administrators and `own_account` for owners. `overview` and `site_estimate` sum the
site up. `settings`, `key_copies`, `restoring` and `recovery` keep a workstation and its way back in order.
"""
