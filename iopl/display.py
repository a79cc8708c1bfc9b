"""How results and policies show themselves in a notebook.

They are drawn by the report, which is built on them. So the package's root, which stands above both, puts
the report's renderer here.
"""

from collections.abc import Callable
from typing import Any

renderer: Callable[[Any], str] = repr


class ShownInNotebook:
    def _repr_html_(self) -> str:
        return renderer(self)
