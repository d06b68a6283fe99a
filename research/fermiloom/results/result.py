"""The base of every study's result."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermiloom.files import write_atomically
from fermiloom.plotting import is_picture, saved_figure
from fermiloom.results.notebook import report_html
from fermiloom.results.output import check_destination
from fermiloom.results.tables import report_text, to_csv
from fermiloom.results.views import is_own_format, public_class, view
from fermiloom.serialize import to_json

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


class Result:
    """A frozen dataclass that prints, plots and saves itself. `views` says how it finds the way."""

    def plot(self, path: str | PathLike[str] | None = None, **choices: Any) -> Figure:
        """Draw the result, and save the picture if given a .png, .pdf or .svg file."""
        from fermiloom.results.figure import StyledFigure

        with saved_figure(*([] if path is None else [path]), kind=StyledFigure) as figure:
            view(type(self), "plots").draw(figure, self, **choices)
        return figure

    def to_pandas(self) -> pandas.DataFrame:
        """The numbers that a .csv file would hold."""
        import pandas

        table = view(type(self), "tables").table(self)
        frame = pandas.DataFrame({k: list(column.values) for k, column in enumerate(table)})
        return frame.set_axis([column.heading for column in table], axis="columns")

    def save(self, path: str | PathLike[str]) -> None:
        """Write .json for `load_result`, .csv, a picture, or the study's own format."""
        kind = type(self)
        check_destination(kind, path)
        if is_picture(path):
            self.plot(path)
        elif is_own_format(kind, path):
            write_atomically(path, view(kind, "formats").content(self))
        elif Path(path).suffix.lower() == ".csv":
            write_atomically(path, to_csv(view(kind, "tables").table(self)))
        else:
            text = to_json(self, format_version=FORMAT_VERSION, result=public_class(kind).__name__)
            write_atomically(path, text + "\n")

    def __str__(self) -> str:
        return report_text(view(type(self), "tables").report(self))

    def _repr_html_(self) -> str:
        return report_html(view(type(self), "tables").report(self))
