"""Tables, migrations, repositories and encryption at rest."""
