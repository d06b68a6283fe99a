"""A figure that keeps the project's style after the call that drew it."""

import io
from typing import Any

from matplotlib.figure import Figure

from fermiloom.plotting import styled


class StyledFigure(Figure):
    """Matplotlib reads some settings only as it renders, so those are restored each time."""

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """Notebooks know how to show a figure only once pyplot has been used."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()
