"""
Which causes which? A graph from conditional tests
==================================================

The PC algorithm starts with every column joined to every other, and removes a link as soon as some set of
other columns makes its two ends independent. It is only as good as its test: a missed dependence removes a
true link, and a false alarm keeps one that is not there. Here causal-learn's PC runs once with our tests and
once with its own kernel test, KCI, on simulated data whose graph is known. It needs the ``causal`` extra.
"""

# %%
import time

import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc

from hsictest import hsic_conditional_test, hsic_indep_test
from hsictest.bridge import register_with_causal_learn

noise = np.random.default_rng(0).normal(size=(5, 500))
farm = pd.DataFrame({"heat": noise[0], "rain": noise[1]})
farm["watering"] = np.sign(farm["heat"]) + farm["heat"] / 2 + 0.5 * noise[2]
farm["pests"] = np.sign(farm["heat"]) + farm["heat"].abs() + 0.5 * noise[3]
farm["harvest"] = farm["watering"] - farm["rain"] ** 2 + 0.5 * noise[4]
truth = {("heat", "watering"), ("heat", "pests"), ("watering", "harvest"), ("rain", "harvest")}

# %%
# Watering and pests both follow the heat, with a jump at one temperature. So they go together, though
# neither causes the other, and the link vanishes given the heat.
print(hsic_indep_test(farm, "watering", "pests", rng=0))
print(hsic_conditional_test(farm, "watering", "pests", given="heat", rng=0))

# %%
# ``register_with_causal_learn()`` returns the name under which causal-learn knows our tests.
true_links = set(map(frozenset, truth))
for name, test in {"hsictest": register_with_causal_learn(), "KCI": "kci"}.items():
    start = time.perf_counter()
    found = pc(farm.to_numpy(), alpha=0.01, indep_test=test, node_names=list(farm), show_progress=False)
    edges = found.G.get_graph_edges()
    links = {frozenset((edge.get_node1().get_name(), edge.get_node2().get_name())) for edge in edges}
    print(f"{name}, in {time.perf_counter() - start:.1f} s:", *sorted(map(str, edges)), sep="\n  ")
    print(f"  {len(true_links - links)} true link(s) missed, {len(links - true_links)} false one(s)")

# %%
# Reading the graphs
# ------------------
# An arrow is drawn where the tests settle a direction, and a plain line where both directions fit them
# equally. This example has a threshold on purpose: KCI's smooth regression leaves part of the jump in both
# columns, and takes that for a link.
#
# One sample proves little, and PC makes many tests with no adjustment. It also assumes that every common
# cause is in the table. Treat the graph as a hypothesis.
