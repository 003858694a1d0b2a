"""The directive `public-names`, which documents everything in a module's `__all__`."""

import inspect
import re
from collections.abc import Iterator
from enum import Enum
from importlib import import_module
from types import ModuleType
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import sidings

_PYTHONS_OWN = "BaseException, Enum, Generic, ReprEnum, StrEnum, int, object, str, tuple"
"""The base classes whose methods are left out of the classes that inherit them."""


class PublicNames(SphinxDirective):
    """A table of a module's functions and classes, and then each of them in full."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        """Write the autodoc directives for the module, and parse them."""
        module = import_module(self.arguments[0])
        lines = [f".. automodule:: {module.__name__}", "", *_table(module), *_entries(module)]
        return self.parse_text_to_nodes("\n".join(lines), allow_section_headings=True)


def _definitions(module: ModuleType) -> list[str]:
    """The names of the module's functions, and then those of its classes."""
    return [
        name
        for is_of_this_sort in (inspect.isroutine, inspect.isclass)
        for name in module.__all__
        if is_of_this_sort(getattr(module, name))
    ]


def _home(module: ModuleType, name: str) -> ModuleType:
    """The one module that documents a name, since several may export the same thing."""
    kinds = [each for each in vars(sidings).values() if inspect.ismodule(each)]
    public = [each for each in kinds if each.__name__.removeprefix("sidings.") in sidings.__all__]
    thing = getattr(module, name)
    return next(
        each
        for each in (sidings.shunting, *public, module)
        if name in each.__all__ and getattr(each, name) is thing
    )


def _table(module: ModuleType) -> Iterator[str]:
    """The lines of a table that links to each function and class, beside its first sentence."""
    yield from (".. list-table::", "   :widths: 30 70", "")
    for name in _definitions(module):
        summary = (inspect.getdoc(getattr(module, name)) or "").split("\n\n")[0]
        yield f"   * - :py:obj:`~{_home(module, name).__name__}.{name}`"
        yield f"     - {' '.join(summary.split())}"
    yield ""


def _entries(module: ModuleType) -> Iterator[str]:
    """The lines that document each function, class and constant which has its home here."""
    definitions = _definitions(module)
    for name in definitions:
        thing = getattr(module, name)
        if _home(module, name) is not module:
            continue
        if inspect.isroutine(thing):
            yield f".. autofunction:: {name}"
        elif issubclass(thing, Enum):
            yield from (f".. autoclass:: {name}()", "   :members:", "   :undoc-members:")
        else:
            yield from (f".. autoclass:: {name}", "   :members:")
            yield f"   :inherited-members: {_PYTHONS_OWN}"
        yield ""
    for name in module.__all__:
        if name not in definitions and not inspect.ismodule(getattr(module, name)):
            yield from (f".. py:data:: {name}", "", f"   ``{getattr(module, name)!r}``", "")


def shorten_defaults(*arguments: Any) -> tuple[str, str] | None:
    """Show as `...` each default that attrs works out only when the object is made."""
    *_, signature, returned = arguments
    return (signature.replace("=NOTHING", "=..."), returned) if signature else None


def shorten_types(*arguments: Any) -> None:
    """Show the types of attributes without their modules, as those of arguments are shown."""
    lines = arguments[-1]
    for number, line in enumerate(lines):
        if line.startswith(":vartype "):
            lines[number] = re.sub(r"~?\b((?:\w+\.)+\w+)", r"~\1", line)


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.connect("autodoc-process-docstring", shorten_types, priority=600)  # After Napoleon.
    app.connect("autodoc-process-signature", shorten_defaults)
    app.add_directive("public-names", PublicNames)
