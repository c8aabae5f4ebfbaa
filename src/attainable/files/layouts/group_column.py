"""Groups from the column ``group``. A row that is named after a group gives its bounds, and the group around it."""

from ...basics import limits
from ...basics.errors import LimitError
from ...model import inputs
from ...model.group import Group
from ..decoding import notes
from ..sheets import name_cells
from ..sheets.grid import at_row
from ..sheets.numerals import as_float
from .entries import Entry

_MEMBER_BYTES = 10  # about what a member takes in a JSON file, so that both formats hold problems of one size


def group_names(entries: list[Entry], column: int | None) -> set[str]:
    """Return the groups that hold another row. An activity alone in a group of its own name stays an activity."""
    return {name_cells.name_in(cell) for entry in entries if (cell := entry.row.cell(column)) and cell != entry.label}


def read_groups(variables: list[Entry], heads: dict[str, Entry], column: int) -> list[Group]:
    """Return the groups that have a row, in the order of those rows, and then the others."""
    homes = [name_cells.name_in(cell) if (cell := entry.row.cell(column)) else None for entry in variables]
    parents = {
        name: name_cells.name_in(cell)
        for name, head in heads.items()
        if (cell := head.row.cell(column)) not in ("", head.label)
    }
    _check_depths(homes, parents, heads)
    members: dict[str, list[str]] = {name: [] for name in heads}
    for entry, group in zip(variables, homes, strict=True):
        name = entry.name
        while group is not None:
            members.setdefault(group, []).append(name)
            group = parents.get(group)
    _check_unbounded([name for name in members if name not in heads], [*variables, *heads.values()], column)
    groups = []
    for name, names in members.items():
        if (head := heads.get(name)) is None:
            groups.append(Group(names, name=name))
            continue
        if head.row.cell(column) == head.label:
            notes.warning("%s gives the bounds of the group %r, and is no activity", head.row.place, name)
        with at_row(head.row):
            groups.append(Group(names, as_float(head.lower), as_float(head.upper), name=name))
    return groups


def _check_depths(homes: list[str | None], parents: dict[str, str], heads: dict[str, Entry]) -> None:
    depths: dict[str | None, int] = {None: 0}
    for start in parents:
        path: dict[str, None] = {}
        group: str | None = start
        while group is not None and group not in depths:
            if group in path:
                raise heads[group].error(f"the group {group!r} lies inside itself")
            path[group], group = None, parents.get(group)
        depths.update({name: depths[group] + i for i, name in enumerate(reversed(path), 1)})
    if sum(depths.get(home, 1) for home in homes) > (most := limits.FILE_BYTES // _MEMBER_BYTES):
        raise LimitError(f"the groups have more than {most:,} members in all; nest them less deeply")


def _check_unbounded(unbounded: list[str], entries: list[Entry], column: int) -> None:
    """Refuse a group without a row if it seems to be another spelling of a row's name."""
    if not unbounded:
        return
    spellings = {name_cells.folded(name): name for name in unbounded}
    for entry in entries:
        group = spellings.get(name_cells.folded(entry.name))
        if group is not None and name_cells.name_in(entry.row.cell(column)) != group:
            raise entry.error(
                f"the row {entry.name!a} and the group {group!a} are spelled almost alike; make them equal"
            )
    notes.warning("no row is named after the group %s, so it has no bounds", inputs.shown(unbounded[0]))
