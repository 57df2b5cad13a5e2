"""An adapter for each kind of statsmodels fit."""
