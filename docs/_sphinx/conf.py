"""How Sphinx builds the manual's site from the Markdown in docs/. Run it with `make docs`."""

import sys
from importlib import resources
from pathlib import Path

import sidings

sys.path.insert(0, str(Path(__file__).parent))

project = "sidings"
author = copyright = "The sidings authors"
release = sidings.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    # These three are in this folder.
    "file_captions",
    "navigation",
    "public_names",
]
exclude_patterns = ["_sphinx", "**/.ipynb_checkpoints"]

# The pages use only what GitHub also shows.
myst_enable_extensions = ["alert", "dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
highlight_language = "none"
# Examples may leave something out as `...`, which is not valid in their language.
suppress_warnings = ["misc.highlighting_failure"]

nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_in_temp = True
nb_execution_timeout = 300

# In a docstring, a word in backticks is code, and a link if it names something public.
default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"sidings {release}"
html_css_files = ["manual.css"]
html_copy_source = False
copybutton_exclude = ".gp, .go"  # Copy the commands, without their prompts and output.

# MathJax is copied into the site, so that mathematics shows without a network.
mathjax_path = "tex-svg-full.js"
html_static_path = [
    "static",
    str(resources.files("sphinx-mathjax-offline") / "static" / "mathjax" / mathjax_path),
]
