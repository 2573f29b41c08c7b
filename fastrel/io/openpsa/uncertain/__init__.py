"""Reads the expressions that hold deviates a second time, for what `propagate` must know of them."""
