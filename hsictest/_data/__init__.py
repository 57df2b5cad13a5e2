"""The values under test, once they have been read: columns, sides, samples and series."""
