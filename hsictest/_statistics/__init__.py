"""Statistics: each turns a null's draws into one number for every member of a collection."""
