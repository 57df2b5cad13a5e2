"""One view of every kind of table and array that users pass, from Python's libraries and from R."""
