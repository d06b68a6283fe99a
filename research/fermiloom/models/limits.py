"""Sizes past which input is refused before anything is allocated."""

MAX_SITES = 1_000_000
MAX_EDGES = 4_000_000
MAX_MODES = 2 * MAX_SITES
MAX_ORBITALS = 1_000
MAX_TERMS = 20_000_000
# Of one product of sums, where a line of text could otherwise fill the memory.
MAX_EXPANSION = 1_000_000
MAX_COLUMNS = 256
MAX_FILE_BYTES = 2**30
# Past its first 64 MiB, gzip data may unpack to this many times its size. Numbers reach about 10.
MAX_PACKING = 200


def check_limit(subject: str, count: int, limit: int, unit: str) -> None:
    """Refuse `subject` if it has more than `limit` of `unit`."""
    if count > limit:
        raise ValueError(
            f"{subject} has {count:,} {unit}, past the limit of {limit:,}; use a smaller one"
        )
