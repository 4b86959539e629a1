"""Limits on an input file, far above real use. Past one, the file is refused before it fills the memory."""

LINE_LENGTH = 1_000_000
COLUMNS = 2_000
HEADER_LINE = 100
LINES_IN_A_CELL = 100
UNPACKED_BYTES = 50 * 10**9
PACKING_RATIO = 200
FREELY_UNPACKED_BYTES = 100 * 10**6
WORKBOOK_BYTES = 2 * 10**9
SHEET_CELLS = 30_000_000
WIDE_CELLS = 1_000_000
SPELLINGS = 300_000


def unpacked_bytes(packed: int, most: int = UNPACKED_BYTES) -> int:
    """How large a packed file of this size may become."""
    return min(most, max(FREELY_UNPACKED_BYTES, PACKING_RATIO * packed))
