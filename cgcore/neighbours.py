"""Imports in a user's file. Its neighbour `report.py` must be found, although cglab has a package of that name."""

from __future__ import annotations

import builtins
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

COMMON_NAMES = ("counterexamples", "report", "reproductions", "theory_checks")


class _NeighbourLoader(SourceFileLoader):
    """Gives a neighbour its folder's imports too, since one inside a function runs long after the loading."""

    def __init__(self, name: str, path: str, folders_builtins: dict[str, object]) -> None:
        super().__init__(name, path)
        self.folders_builtins = folders_builtins

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self.folders_builtins
        super().exec_module(module)


class _Namesakes:
    """The modules in one folder that are called like packages of ours. They are seen only by that folder's imports."""

    def __init__(self, folder: Path) -> None:
        specs = (PathFinder.find_spec(name, [str(folder)]) for name in COMMON_NAMES)
        # A folder with no __init__.py has no origin. It is more likely to hold output than code.
        self.specs = {spec.name: spec for spec in specs if spec and spec.origin}
        self.modules: dict[str, ModuleType] = {}
        self.folder, self.builtins = folder, vars(builtins) | {"__import__": self.import_}

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        spec = self.specs.get(name) or PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, SourceFileLoader) and self._is_neighbour(name, Path(spec.loader.path)):
            spec.loader = _NeighbourLoader(name, spec.loader.path, self.builtins)
            return spec
        return self.specs.get(name)

    def _is_neighbour(self, name: str, file: Path) -> bool:
        """A library in a virtual environment is not one, even if that lies in the folder."""
        top, home = name.partition(".")[0], file.parent.resolve()
        return top not in sys.builtin_module_names and (home == self.folder or home.is_relative_to(self.folder / top))

    def _swap(self, modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name.partition(".")[0] in self.specs]
        replaced = {name: sys.modules.pop(name) for name in names}
        sys.modules.update(modules)
        return replaced

    @contextmanager
    def in_place_of_ours(self) -> Iterator[None]:
        ours = self._swap(self.modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self.modules = self._swap(ours)

    def import_(self, *arguments: Any, **keywords: Any) -> ModuleType:
        with self.in_place_of_ours():
            return builtins.__import__(*arguments, **keywords)


@cache
def _namesakes(folder: Path) -> _Namesakes:
    return _Namesakes(folder)


def new_module(name: str, path: Path) -> ModuleType:
    """An empty module for the file at this path, whose imports find its neighbours."""
    folder = path.parent
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    beside_our_packages = folder == Path(__file__).resolve().parents[1]
    if not beside_our_packages and _namesakes(folder).specs:
        vars(module)["__builtins__"] = _namesakes(folder).builtins
    return module
