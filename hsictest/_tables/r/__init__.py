"""R's objects, as the R package and rpy2 hand them over.

The files named ``rpy2_*`` import rpy2. The others hold what both ways share, and must not.
"""
