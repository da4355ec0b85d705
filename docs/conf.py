"""Sphinx settings. Build the site with: sphinx-build -W docs docs/_build"""

project = "sk-activesearch"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "inherited-members": "BaseEstimator, BaseException"}
napoleon_use_ivar = True
html_theme = "furo"
html_title = project


def _skip_scikit_learns(_app, _what, _name, member, *_):
    """Inherited methods have links that only scikit-learn's own site can resolve."""
    return str(getattr(member, "__module__", "")).startswith("sklearn") or None


def setup(app):
    app.connect("autodoc-skip-member", _skip_scikit_learns)
