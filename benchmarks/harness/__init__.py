"""What the suites share. A suite states its cases, contenders and tables; `joint.py` is a whole one.

- `suite`: a suite's parts and points, and its command line
- `store`: the results, as CSV files
- `rejections`: seeded samples, and counts of rejections and cautions
- `bounds`: the most rejections that chance explains
- `timing`: seconds and peak memory, in this process, in another or in R
- `tables`: results as Markdown
- `pages`: the tables' places in the docs
"""
