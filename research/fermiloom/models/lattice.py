"""The graph that a model lives on."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from fermiloom.models.limits import MAX_EDGES, MAX_SITES, check_limit
from fermiloom.models.unit_cells import Tiling

Edge = tuple[int, int]
Columns = Mapping[str, tuple[complex | None, ...]]


@dataclass(frozen=True)
class Lattice:
    """Sites 0 .. n_sites - 1 and the bonds between them.

    Attributes:
        n_sites: The number of sites.
        edges: Each bond once. Its direction (i, j) fixes the phase of a complex hopping.
        name: A readable label, such as "4x4 periodic".
        positions: Where to draw each site, if that is known.
        site_names: What the user's graph or file calls each site, if it came from one.
        edge_values: Couplings by lower-case name, in the order of `edges`; None where not given.
        site_values: The same for sites.
        tiling: The cells that it is made of, if it is a regular lattice.
    """

    n_sites: int
    edges: tuple[Edge, ...] = field(repr=False)
    name: str = "graph"
    positions: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    site_names: tuple[Hashable, ...] | None = field(default=None, repr=False)
    edge_values: Columns = field(default_factory=dict, repr=False, hash=False)
    site_values: Columns = field(default_factory=dict, repr=False, hash=False)
    tiling: Tiling | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        subject = f"lattice {self.name}"
        if self.n_sites < 1:
            raise ValueError(f"{subject} has no sites; it needs at least one")
        check_limit(subject, self.n_sites, MAX_SITES, "sites")
        check_limit(subject, len(self.edges), MAX_EDGES, "edges")
        seen: set[Edge] = set()
        for i, j in self.edges:
            if i == j or not (0 <= i < self.n_sites and 0 <= j < self.n_sites):
                raise ValueError(
                    f"{subject}: edge ({i}, {j}) must join two different sites "
                    f"from 0 to {self.n_sites - 1}"
                )
            if (i, j) in seen or (j, i) in seen:
                raise ValueError(f"{subject}: edge ({i}, {j}) is given twice; keep one")
            seen.add((i, j))
        for columns, count in (self.edge_values, len(self.edges)), (self.site_values, self.n_sites):
            for name, values in columns.items():
                if len(values) != count:
                    raise ValueError(f"{subject}: {name} has {len(values)} values; give {count}")

    def neighbours(self) -> list[list[int]]:
        """For each site, those that it is bonded to."""
        neighbours: list[list[int]] = [[] for _ in range(self.n_sites)]
        for i, j in self.edges:
            neighbours[i].append(j)
            neighbours[j].append(i)
        return neighbours

    def two_colouring(self) -> tuple[int, ...] | None:
        """Colours 0 and 1 that differ along every edge, or None if there is an odd loop.

        The lowest site of each connected piece has colour 0.
        """
        neighbours, colours = self.neighbours(), dict[int, int]()
        for root in range(self.n_sites):
            pending = [] if root in colours else [(root, 0)]
            while pending:
                site, colour = pending.pop()
                if site not in colours:
                    colours[site] = colour
                    pending += [(other, 1 - colour) for other in neighbours[site]]
                elif colours[site] != colour:
                    return None
        return tuple(colours[site] for site in range(self.n_sites))
