"""The stated limits on the size of a model. Each lies well above real use; docs/limits.md lists them."""

MAX_SPARES = 1000  # spares or repairs of one component
