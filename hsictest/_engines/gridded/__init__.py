"""The engine for one column a side, in time linear in the rows."""
