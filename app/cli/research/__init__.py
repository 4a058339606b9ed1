"""Commands on recordings and boards, which need no account: one module for each command or group."""
