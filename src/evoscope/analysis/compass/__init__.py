"""Which settings of an algorithm matter (Wang et al. 2020)."""
