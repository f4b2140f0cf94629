"""Internal. Where effects meet the engine. The public names are those of `paretrail` itself."""
