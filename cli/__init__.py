"""Internal. The `paretrail` command."""
