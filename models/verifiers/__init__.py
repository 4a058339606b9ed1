"""Ways to compare trials with a template, behind the interface in `base`."""
