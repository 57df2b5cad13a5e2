"""R's objects, as the R package and rpy2 hand them over."""
