"""Larger blocks for a sparse general matrix whose own leave too little room to pivot."""

from collections.abc import Iterator

from ._entries import Entries
from ._handles import Handle, Plan
from ._library import Goal
from ._options import Options, plan_for_blocks

# A periodic band's singular leading parts recur every few blocks, and multiples miss them.
MULTIPLES = 2, 6, 12, 60
MOST_ROWS = 256  # of a merged block, unless it is of two


class _InBlocksOf:
    def __init__(self, entries: Entries, b: int) -> None:
        self.entries, self.b, self.size, self.dtype = entries, b, entries.size, entries.dtype

    def weight(self) -> int:
        return self.entries.weight()

    def plan(self, options: Handle) -> Plan:
        return self.entries.plan(options, self.b)


def merged_plans(entries: Entries, options: Options, failed: Plan) -> Iterator[Plan]:
    """With ever larger blocks than the plan that has failed, and at last with one."""
    own = failed.finer or failed
    b, tried = own.block(0), failed.block(0)
    for rows in (*(multiple * b for multiple in MULTIPLES), entries.size):
        if tried < (rows := min(rows, entries.size)) <= max(2 * b, MOST_ROWS):
            plan = plan_for_blocks(_InBlocksOf(entries, rows), options, Goal.PATTERN, general=True)
            plan.finer, tried = own, rows
            yield plan
