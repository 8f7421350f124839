import ast
import re
import subprocess
import sys

import networkx
import pytest

from tests.support import ROOT

PACKAGE = ROOT / "rcsp_sat"
BASE = {"text", "version"}
METHODS = {"model", "runtime", "maxsat", "milp", "bounds", "search", "formats"}
MAY_IMPORT = {
    "model": set(),
    "runtime": {"model"},
    "maxsat": {"model"},
    "milp": {"model"},
    "bounds": {"model", "runtime"},
    "search": {"model", "runtime", "bounds"},
    "report": {"model"},
    "formats": {"model", "milp", "report"},
    "verify": METHODS,
    "engines": {"verify", *METHODS},
    "solving": {"engines", "verify", *METHODS},
    "exporting": {"verify", *METHODS},
    "compare": {"engines", "solving", "verify", "report", *METHODS},
    "api": {"engines", "solving", "verify", "exporting", "report", "compare", *METHODS},
    "web": {"model", "runtime", "api", "report", "formats"},
    "cli": {"model", "api", "web", "report", "compare", "formats"},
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
        assert layers(path) <= {layer, *BASE, *MAY_IMPORT[layer]}, path


def test_the_display_hook_is_the_models_only_call_upwards():
    """It names the renderer in a string, which the tests of imports cannot see."""
    named = {
        (path.name, module)
        for path in (PACKAGE / "model").rglob("*.py")
        for module in re.findall(r"""["']rcsp_sat\.([\w.]+)""", path.read_text(encoding="utf-8"))
    }
    assert named == {("display.py", "report.html.notebook")}


def test_the_renderer_loads_only_on_display():
    program = (
        "import sys, rcsp_sat; instance = rcsp_sat.generate(); repr(instance)\n"
        "print('rcsp_sat.report' in sys.modules)\n"
        "instance._repr_html_(); print('rcsp_sat.report' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert output.split() == ["False", "True"]


def module_graph(package):
    """Who imports whom, also inside functions and for annotations alone."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    paths = {module.removesuffix(".__init__"): path for module, path in paths.items()}
    graph = networkx.DiGraph()
    for module, path in paths.items():
        for name in imports(path):
            imported = name if name in paths else name.rpartition(".")[0]
            if imported in paths and imported != module:
                graph.add_edge(module, imported)
    return graph


def test_no_import_runs_in_a_circle():
    assert list(networkx.simple_cycles(module_graph(PACKAGE))) == []
    assert networkx.is_directed_acyclic_graph(networkx.DiGraph(MAY_IMPORT))


def test_a_hidden_circle_would_be_found(tmp_path):
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop/one.py").write_text("def late():\n    from shop import two")
    (tmp_path / "shop/two.py").write_text("if TYPE_CHECKING:\n    from shop.one import late")
    (circle,) = networkx.simple_cycles(module_graph(tmp_path / "shop"))
    assert sorted(circle) == ["shop.one", "shop.two"]


def test_only_processes_asks_the_system_about_cores_memory_and_children():
    for path in [*PACKAGE.rglob("*.py"), *(ROOT / "tools").rglob("*.py")]:
        if path.parent != PACKAGE / "runtime/processes":
            text = path.read_text(encoding="utf-8")
            assert not re.search("psutil|cpu_count|getaffinity|Popen", text), path


def test_the_certificate_check_shares_nothing_with_the_optimiser():
    paths = list((PACKAGE / "verify/certificate").glob("*.py"))
    used = {name for path in paths for name in imports(path) if name.startswith("rcsp_sat.")}
    own = ("rcsp_sat.model.", "rcsp_sat.text.", "rcsp_sat.verify.certificate.")
    assert used and all(name.startswith(own) for name in used)


def test_the_recipes_do_not_shadow_the_standard_library():
    assert {path.suffix for path in (ROOT / "encodings").iterdir()} == {".toml"}
