"""The stated limits on files. Those on the instance itself are in `model.limits`."""

MEGABYTE = 1_000_000

MAX_FILE_MEGABYTES = 50
MAX_LINES = 250_000  # of CSV, CSPLib text, MiniZinc data or a Renault file
MAX_LINE_BYTES = 200_000_000  # of a formula or a solver's output, where a model may be one line
MAX_JSON_DEPTH = 32
MAX_JSON_CONTAINERS = 300_000  # objects and lists
MAX_JSON_VALUES = 5_000_000
MAX_UNPACKED_MEGABYTES = 100  # of an xlsx or ods workbook
MAX_WORKBOOK_PARTS = 2_000
MAX_WORKBOOK_TEXTS = 100_000  # distinct texts, which all load before the first cell does
MAX_SHEET_COLUMNS = 1_000  # up to the last that holds something
MAX_SHEET_CELLS = 5_000_000
MAX_CELL_CHARACTERS = 32_767  # in a workbook
MAX_MERGED_CELLS = 500_000
