"""How the rows came about: what the null hypothesis allows of them, and what can go wrong."""
