"""The compiled searches are optional: without them, the models do all the work."""

from importlib.util import find_spec

from sidings._checkout import IS_CHECKOUT

NOT_COMPILED = (
    "sidings runs from its source folder, whose C++ has not been compiled as it is now, so hard "
    "scenarios take much longer; run 'pip install .' there, which needs a C++ compiler"
    if IS_CHECKOUT
    else "sidings was installed without its compiled search, so hard scenarios take much longer; "
    "install a C++ compiler, then run 'pip install .' in the source folder of sidings"
)
"""The warning that a solver gives when it has to do without its compiled search."""


def is_compiled(kind: str) -> bool:
    """Whether the C++ search of a kind of problem was built when sidings was installed."""
    return find_spec(f"sidings.cpmodels.{kind}._native") is not None
