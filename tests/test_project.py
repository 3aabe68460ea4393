"""The project keeps to its own layout."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "schemas": {"schemas"},
    "pipelines": {"schemas", "pipelines"},
    "studies": {"schemas", "studies"},
    "maps": {"schemas", "maps"},
    "flows": {"schemas", "pipelines", "studies", "maps", "flows"},
}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_each_folder_imports_only_what_it_may(folder):
    for path in (ROOT / folder).rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        modules = [f"{node.module}.{node.names[0].name}" for node in nodes if isinstance(node, ast.ImportFrom)]
        modules += [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
        used = {f"{module}.".split(".")[1] for module in modules if module.split(".")[0] == "keraunic"}
        assert used <= MAY_IMPORT[folder], path


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {
        path.parent.relative_to(ROOT) for top in (*MAY_IMPORT, "keraunic") for path in (ROOT / top).rglob("*.py")
    }
    assert {
        ".".join(("keraunic", *folder.parts)).replace("keraunic.keraunic", "keraunic") for folder in folders
    } == set(listed)


def test_help_loads_no_calculations():
    probe = "import sys, keraunic.cli; print(sorted({'numpy', 'pandas', 'pyarrow', 'prefect'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout.strip() == "[]"


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}, (
                    page.name,
                    anchor,
                )
