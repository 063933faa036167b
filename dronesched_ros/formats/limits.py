"""The most that an input file may hold. Each is far above real use, and docs/files.md lists them."""

MIB = 2**20

MAX_TEXT_BYTES = 64 * MIB  # also a workbook, both packed and unpacked
MAX_LOG_BYTES = 1024 * MIB
MAX_DEPTH = 32  # of YAML and JSON, and of lists of logs
MAX_YAML_VALUES = 1_000_000  # with aliases expanded
MAX_JSON_VALUES = 3_000_000
MAX_XML_ELEMENTS = 1_000_000  # in KML, GPX or a workbook, where a cell takes two or three
MAX_WORKBOOK_PARTS = 2_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_ORDERS = 100_000  # in one table
MAX_LINE_PIECES = 5_000  # in a patrol's path file
MAX_RING_POINTS = 50_000  # in one outline of a zone
MAX_HEADER_ROW = 50
MAX_NUMBER_LENGTH = 100  # characters, with the unit
MAX_MAGNITUDE = 1e15  # of a quantity, in SI
