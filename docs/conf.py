"""The manual's site. `make docs` builds it into build/docs, and fails on any warning."""

import sys
from pathlib import Path

import evoscope

sys.path.insert(0, str(Path(__file__).parents[1]))

project = "evoscope"
release = evoscope.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "tools.reference"]
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_google_docstring = False
napoleon_use_ivar = True
html_theme = "furo"
html_title = "evoscope"
html_show_copyright = False
html_copy_source = False
