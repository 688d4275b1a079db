"""Prints, as JSON, the local modules and the installed packages that a script imports.

The script is only parsed, never run.
"""

import ast
import json
import sys
from collections.abc import Iterator
from importlib.metadata import packages_distributions, version
from pathlib import Path


def imported_names(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
            yield node.module.split(".")[0]


def main(script: Path) -> None:
    installed = packages_distributions()
    modules = [script]
    packages: set[str] = set()
    for module in modules:
        for name in imported_names(module):
            folder = script.parent
            beside = sorted([*folder.glob(f"{name}.py"), *folder.glob(f"{name}/**/*.py")])
            modules.extend(path for path in beside if path not in modules)
            if not beside:
                packages.update(f"{dist}=={version(dist)}" for dist in installed.get(name, []))
    print(json.dumps({"modules": [str(path) for path in modules], "packages": sorted(packages)}))


main(Path(sys.argv[1]))
