"""Web pages, figures and tables. `logins`, `pad` and `guard` each fill in a `report.Report`."""
