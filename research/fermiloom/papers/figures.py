"""Draw the papers' figures, from stored numbers or afresh, and check the stored numbers."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from fermiloom.files import write_atomically
from fermiloom.papers import registry, stored
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.index import index_page
from fermiloom.papers.result import FigureRow, Figures
from fermiloom.plotting import saved_figure

_DEFAULT_OUTPUT = "figures"

_logger = logging.getLogger(__name__)


def figures(
    names: str | Sequence[str] | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    list: bool = False,
    recompute: bool = False,
    check: bool = False,
    store: bool = False,
    data: str | os.PathLike[str] | None = None,
) -> Figures:
    """Write NAME.png, NAME.pdf and NAME.json for each figure, and index.html.

    Args:
        names: Of figures or of papers. By default, every figure.
        output: The folder to write to: by default "figures", but none for a check.
        list: Only name the figures.
        recompute: Compute the numbers even where they are stored.
        check: Recompute, and compare with the stored numbers within each figure's tolerance.
        store: Recompute, and replace the stored numbers.
        data: The folder of stored numbers: by default data/figures, or an installation's copy.
    """
    chosen = registry.select([names] if isinstance(names, str) else names or ())
    if list + check + store > 1 or (list and recompute):
        raise ValueError("give only one of --list, --recompute, --check and --store")
    if list:
        return Figures(tuple(FigureRow(figure.name, figure.title) for figure in chosen))

    source = _data_folder(data, check=check, store=store)
    folder = None
    if output is not None or not check:
        folder = _output_folder(Path(_DEFAULT_OUTPUT if output is None else output))
        if source and (check or recompute) and not store and folder.samefile(source):
            raise ValueError(f"drawing into {folder} would replace the stored numbers; change -o")
    # Read first, so that a damaged file is refused before any long computation.
    needs_stored = check or not (recompute or store)
    kept = [stored.read_numbers(source, f) if source and needs_stored else None for f in chosen]

    rows = []
    for count, (figure, old) in enumerate(zip(chosen, kept), 1):
        step = f"[{count}/{len(chosen)}] {figure.name}"
        if old is not None and not check:
            _logger.info("%s: drawing its stored numbers", step)
            numbers, row = old, FigureRow(figure.name, figure.title, "stored", old)
        else:
            unasked = not (recompute or check or store)
            reason = ", as no current numbers are stored" if unasked else ""
            _logger.info("%s: computing%s", step, reason)
            numbers = _computed(figure)
            verdict = _verdict(figure, old, numbers) if check else (None, ())
            row = FigureRow(figure.name, figure.title, "computed", numbers, *verdict)
        if store and source:
            stored.write_numbers(source, figure, numbers)
        if folder:
            _draw(folder, figure, numbers)
        rows.append(row)
    passed = not any(row.mismatches for row in rows) if check else None
    return Figures(tuple(rows), _write_index(folder) if folder else None, passed)


def _computed(figure: PaperFigure) -> Numbers:
    with warnings.catch_warnings():
        # The papers choose their steps, and some figures are there to show the Trotter error.
        warnings.filterwarnings("ignore", message="steps of .* are too coarse")
        return stored.plain(figure.compute())


def _data_folder(data: str | os.PathLike[str] | None, *, check: bool, store: bool) -> Path | None:
    if data is not None:
        if not Path(data).is_dir():
            raise ValueError(f"there is no folder {data}; give --data a folder of stored numbers")
        return Path(data)
    folder = stored.checkout_folder() or (None if store else stored.shipped_folder())
    if folder is None and (check or store):
        raise ValueError(
            f"this installation has no stored numbers to {'replace' if store else 'check'}; "
            "use a checkout, or name a folder with --data"
        )
    return folder


def _output_folder(folder: Path) -> Path:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write to {folder}: it is a file; give a folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cannot make {folder}: {error.strerror}; choose another path") from error
    if not os.access(folder, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write to {folder}: it is not writable; choose another folder")
    return folder


def _verdict(
    figure: PaperFigure, old: Numbers | None, new: Numbers
) -> tuple[float | None, tuple[str, ...]]:
    if old is None:
        return None, ("no numbers are stored for its present parameters",)
    largest, mismatches = stored.compare_numbers(figure, old, new)
    return largest, tuple(mismatches)


def _draw(folder: Path, figure: PaperFigure, numbers: Numbers) -> None:
    stored.write_numbers(folder, figure, numbers)
    with saved_figure(folder / f"{figure.name}.png", folder / f"{figure.name}.pdf") as canvas:
        figure.draw(canvas, numbers)


def _write_index(folder: Path) -> str:
    """Figures that an earlier run left in the folder keep their place, unless out of date."""
    present = [figure for figure in registry.all_figures() if _is_drawn(folder, figure)]
    write_atomically(folder / "index.html", index_page(present))
    return str(folder / "index.html")


def _is_drawn(folder: Path, figure: PaperFigure) -> bool:
    try:
        current = stored.read_numbers(folder, figure) is not None
    except ValueError:
        return False
    return current and (folder / f"{figure.name}.png").exists()
