"""What commands share: `arguments`, the `terminal`, `failures` as exit statuses, and a site's `steps`."""
