"""The stated limits on the size of a model. Each lies well above real use; docs/limits.md lists them."""

MAX_SPARES = 1000  # spares or repairs of one component
MAX_SETS = 2_000_000  # sets that `subsets` lists, or a study takes
MAX_TABLE_CELLS = 10_000_000  # results in one table of a study: one for each row
MAX_STUDY_COMPONENTS = 100_000_000  # a study's designs times its components
MAX_DESIGN_PAIRS = 500_000  # pairs of designs searched for crossings
DEFAULT_MEMORY_LIMIT = 4096  # MiB for one decision diagram, unless FASTREL_MEMORY_LIMIT says otherwise
MAX_SHARED_EVENTS = 10_000  # of one common-cause group: all the subsets of 13 members
