"""The stated limits on the size of a model. Each lies well above real use; docs/limits.md lists them."""

MAX_SPARES = 1000  # spares or repairs of one component
MAX_QUANTITY = 10**12  # like parts in one line of a parts list
MAX_SETS = 2_000_000  # sets that `subsets` lists, or a study takes
MAX_TABLE_CELLS = 10_000_000  # results in one table of a study: one for each row
MAX_SWEEP_ROWS = 100_000_000  # of the table that `sweep` holds in memory
MAX_DRAWS = 1 << 26  # of `propagate`
MAX_DRAWN_RESULTS = 100_000_000  # its draws times the rows of a table
MAX_STUDY_COMPONENTS = 100_000_000  # a study's designs times its components
MAX_DESIGN_PAIRS = 500_000  # pairs of designs searched for crossings
MAX_SHARED_EVENTS = 10_000  # of one common-cause group: all the subsets of 13 members
MAX_MINIMAL_SETS = 2_000_000  # cuts or paths in one list
DEFAULT_CUT_STEPS = 80_000_000  # work on the Fussell-Vesely column, unless max_steps says otherwise
MAX_COMPONENTS = 1_000_000  # of one system
MAX_FILE_BYTES = 64 << 20  # of any input file
MAX_UNPACKED_BYTES = 512 << 20  # of an xlsx file, which is a zip archive
MAX_FILE_NESTING = 100  # lists and tables inside one another in TOML or JSON
MAX_EXPRESSION_NESTING = 10_000  # brackets inside one another in a structure expression
MAX_TITLE_ROWS = 100  # rows with content above the header of a sheet
MAX_LINE_LENGTH = 1_000_000  # characters in one line of CSV or TSV
MAX_SHEET_CELLS = 10_000_000  # of one worksheet, with the empty ones inside its rows
DEFAULT_SEARCH_STEPS = 200_000_000  # work in `best_designs`, unless its max_steps says otherwise
MAX_FRONT_DESIGNS = 500_000  # designs on the cost-benefit front of a system or of any part of it
