"""Limits on input size: far above real use, so that a wrong file is refused quickly."""

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_STORED_VALUES = MAX_UNPACKED_BYTES // 8  # In an array, or a table that is not text.
MAX_LINE_CHARACTERS = 1_000_000
MAX_DEVICES = 1_000_000
MAX_BATCH_VALUES = 250_000_000  # Scenarios times devices, in one batch.
# These have a gain for every pair of devices, so their work grows with the square.
MAX_DRAWN_DEVICES = 100_000
MAX_STUDY_DEVICES = 5_000
MAX_MATRIX_NODES = 5_000
MAX_COLUMNS = 2 * MAX_MATRIX_NODES
# The data of a user's own problem. A complex number counts as two.
MAX_DATA_KEYS = 1_000
MAX_DATA_VALUES = 5_000_000  # Enough for a matrix of gains between 2,000 users.
