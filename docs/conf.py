"""Sphinx's settings, for ``make docs``.

The source folder is the checkout itself, so a relative link means the same on the site as in the
Markdown. The README is the front page, and its table of pages is the site's menu.
"""

import sys
from pathlib import Path
from unittest.mock import MagicMock

import fastail

sys.path.insert(0, str(Path(__file__).parent / "_site"))

# Docstrings need no framework. Sphinx's own stand-ins fail on annotations such as `Tensor | None`.
for name in ["jax", "jax.typing", "torch", "fastail.jax._kernels", "fastail.torch._kernels"]:
    sys.modules[name] = MagicMock()

project = "fastail"
release = fastail.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "fastail_site"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
highlight_language = "none"
smartquotes = False  # Options such as "nan" are copied from the page.

default_role = "py:obj"
autodoc_typehints = "none"  # The docstrings give the types in words.
autodoc_member_order = "groupwise"
autosummary_generate = False
add_module_names = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "fastail"
html_math_renderer = "mathml"
html_static_path = ["_site/site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
html_domain_indices = False
