"""The results of a comparison."""

import base64
import html
import io
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._tables import read_table

if TYPE_CHECKING:
    import pandas


class Plot(str):
    """The text of an SVG file, which a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return str(self)


class Comparison(dict[str, Any]):
    """What `slp-sim compare --json` prints, with the tables and plots. A notebook shows them."""

    def __init__(self, fields: Mapping[str, Any], text: str, files: Mapping[str, str]) -> None:
        super().__init__(fields)
        self._text, self._files = text, dict(files)

    @property
    def plots(self) -> dict[str, Plot]:
        """Each plot by its file's name without the extension, such as "acceptance"."""
        files = self._files.items()
        return {name[:-4]: Plot(svg) for name, svg in files if name.endswith(".svg")}

    def table(self, name: str = "summary") -> "pandas.DataFrame":
        """A CSV file by its name without the extension, such as "runs" or "timeseries"."""
        if f"{name}.csv" not in self._files:
            known = ", ".join(file[:-4] for file in self._files if file.endswith(".csv"))
            remedy = f"choose from {known}" if known else "a shard has none, so merge the shards"
            raise ValueError(f"there is no table `{name}`; {remedy}")
        return read_table(io.StringIO(self._files[f"{name}.csv"], newline=""))

    def __str__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        # As images, the plots keep their styles and ids apart from the notebook's.
        images = (
            f'<img alt="{html.escape(name)}" style="background: white; max-width: 100%" '
            f'src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'
            for name, svg in self.plots.items()
        )
        return f"<pre>{html.escape(str(self))}</pre>{''.join(images)}"
