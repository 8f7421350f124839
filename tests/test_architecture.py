import ast

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "rcsp_sat"
METHODS = {"formats", "sat", "bounds", "search", "native"}
MAY_IMPORT = {
    "model": set(),
    "native": set(),
    "formats": {"model"},
    "sat": {"model"},
    "report": {"model"},
    "bounds": {"model", "native"},
    "search": {"model", "native"},
    "engines": {"model", *METHODS},
    "compare": {"model", "engines", "report", *METHODS},
    "api": {"model", "engines", "report", "compare", *METHODS},
    "cli": {"model", "api", "report", "compare", "formats"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def layers(path):
    return {name.split(".")[1] for name in imports(path) if name.startswith("rcsp_sat.")}


@pytest.mark.parametrize("layer", sorted(it.parent.name for it in PACKAGE.glob("*/__init__.py")))
def test_imports_go_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        assert layers(path) <= {layer, *MAY_IMPORT[layer]}, path


def test_the_certificate_check_shares_nothing_with_the_optimiser():
    checker = PACKAGE / "bounds/certificate.py"
    assert layers(checker) == {"model"}
    for path in (PACKAGE / "bounds").glob("*.py"):
        assert not any("bounds.certificate" in name for name in imports(path)), path


def test_the_recipes_do_not_shadow_the_standard_library():
    assert {path.suffix for path in (ROOT / "encodings").iterdir()} == {".toml"}
