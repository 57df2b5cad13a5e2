"""The paper's experiments reproduced, and ours beside them."""
