"""Many default tests on one table, sharing null distributions and resampling only where it matters."""
