import ast
from pathlib import Path

import sk_activesearch

LAYERS = [
    {"_checks"},
    {"kernels", "graph"},
    {"models"},
    {"strategies", "adapters"},
    {"simulation"},
    {"campaign", "io", "datasets"},
    {"cli", "report"},
]
LEVEL = {package: level for level, layer in enumerate(LAYERS) for package in layer}
ROOT = Path(sk_activesearch.__file__).parent


def test_imports_point_one_way():
    imports = [
        (path.relative_to(ROOT), node.module.split(".")[1])
        for path in ROOT.glob("*/**/*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sk_activesearch.")
    ]
    assert len(imports) > 100
    assert [(path, to) for path, to in imports if LEVEL[to] > LEVEL[path.parts[0]]] == []


def test_every_public_name_is_in_the_reference():
    reference = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    for name in sk_activesearch.__all__:
        assert f":: {getattr(sk_activesearch, name).__name__}\n" in reference
