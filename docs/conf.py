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


def setup(app):
    # scikit-learn generates these methods, with links that only its own site can resolve.
    app.connect(
        "autodoc-skip-member", lambda _app, _what, name, *_: name.endswith("_request") or None
    )
