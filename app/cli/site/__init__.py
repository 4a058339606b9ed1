"""Commands that use or look after a site: one module for each command or group."""
