"""Plugins that are Python files. One that fails to load is named in a warning and breaks nothing else."""

import ast
import hashlib
import importlib
import itertools
import linecache
import re
import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

from workbench.core.errors import warn
from workbench.core.plugins import registry
from workbench.core.plugins.installed import load_installed

_PREFIX = "workbench_plugin_"
_files: dict[str, "PluginFile"] = {}
_registered: dict[str, list[registry.Entry]] = {}


@dataclass(frozen=True)
class PluginFile:
    """A plugin's source, which travels to workers as it was when it was read."""

    path: str
    source: bytes
    module: str
    """Named after the file, and numbered if a file in another folder has that name too."""
    companions: dict[str, bytes] = field(default_factory=dict)
    """The modules beside it that it imports, by their paths from its folder."""

    @property
    def digest(self) -> str:
        sources = [self.source, *(self.companions[name] for name in sorted(self.companions))]
        return hashlib.sha256(b"\0".join(sources).replace(b"\r\n", b"\n")).hexdigest()

    def is_current(self) -> bool:
        """Whether this machine's disk holds these very files."""
        files = {Path(self.path).name: self.source} | self.companions
        paths = {Path(self.path).parent / name: source for name, source in files.items()}
        return all(path.is_file() and path.read_bytes() == source for path, source in paths.items())

    def on_disk(self, spare: Path) -> "PluginFile":
        """Itself, or else a copy in the spare folder."""
        if self.is_current():
            return self
        for name, source in ({Path(self.path).name: self.source} | self.companions).items():
            (spare / name).parent.mkdir(parents=True, exist_ok=True)
            (spare / name).write_bytes(source)
        return replace(self, path=str(spare / Path(self.path).name))

    def load(self) -> bool:
        if known := _files.get(self.module):
            if (known.path, known.source) == (self.path, self.source) and known.is_current():
                for entry in _registered[self.module]:  # a namesake may have taken its names since
                    registry.adopt(entry)
                return True
            known._unload()
        load_installed()
        module = sys.modules[self.module] = ModuleType(self.module)
        module.__file__ = self.path
        linecache.checkcache(self.path)
        folder = Path(self.path).parent
        _put_first_among_plugins(folder, companions_of(folder, self.source))
        importlib.invalidate_caches()
        # No import and no bytecode: Python's cache misses an edit within the same second.
        writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            exec(compile(self.source, self.path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.path]
            place = f", line {lines[-1]}" if lines else ""
            warn(f"the plugin {self.path} did not load{place}: {type(error).__name__}: {error}")
            return False
        finally:
            sys.dont_write_bytecode = writes
        _files[self.module] = loaded = replace(self, companions=companions_of(folder, self.source))
        _registered[self.module] = registry.registered_by(loaded._modules())
        return True

    def _modules(self) -> list[str]:
        return _modules_of({self.path, *(str(Path(self.path).parent / name) for name in self.companions)})

    def _unload(self) -> None:
        """Forget what a file has registered, so that its old code cannot stay in use if it no longer loads."""
        folder, names = Path(self.path).parent, self._modules()
        packages = {name.partition("/")[0] for name in self.companions if "/" in name}  # perhaps with no file
        for name in {*names, *(top for top in packages if not getattr(sys.modules.get(top), "__file__", None))}:
            sys.modules.pop(name, None)
        registry.forget(names)
        if str(folder) in sys.path[1:]:
            sys.path.remove(str(folder))
        del _files[self.module], _registered[self.module]


def _modules_of(paths: set[str]) -> list[str]:
    modules = list(sys.modules.items())
    return [name for name, module in modules if getattr(module, "__dict__", {}).get("__file__") in paths]


def _put_first_among_plugins(folder: Path, companions: dict[str, bytes]) -> None:
    """So that a plugin imports the modules beside itself, and not their namesakes beside another plugin.

    Plugins' folders come last on the path, where they hide no library.
    """
    others = {Path(file.path).parent for file in _files.values()} - {folder}
    for name in _modules_of({str(other / companion) for other in others for companion in companions}):
        if not name.startswith(_PREFIX):
            del sys.modules[name]
    rivals = [at for at, entry in enumerate(sys.path) if at and Path(entry) in others]
    if str(folder) not in sys.path[: rivals[0] if rivals else None]:
        sys.path[:] = [entry for entry in sys.path if entry != str(folder)]
        sys.path.insert(rivals[0] if rivals else len(sys.path), str(folder))


def companions_of(folder: Path, source: bytes, found: dict[str, bytes] | None = None) -> dict[str, bytes]:
    """The modules and packages in the folder that the source imports, and those that they import."""
    found = {} if found is None else found
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # running it will say so
        return found
    for node in ast.walk(tree):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        names += [node.module] if isinstance(node, ast.ImportFrom) and node.module and not node.level else []
        for top in {name.partition(".")[0] for name in names} - {"workbench"}:
            for path in _files_of(folder, top):
                if path.is_file() and (name := path.relative_to(folder).as_posix()) not in found:
                    found[name] = path.read_bytes()
                    companions_of(folder, found[name], found)
    return found


def _files_of(folder: Path, module: str) -> list[Path]:
    """A folder without `__init__.py` is a package too, unless an installed one has its name."""
    package = folder / module
    elsewhere = [entry for entry in sys.path if Path(entry).resolve() != folder]
    is_hidden = module in sys.stdlib_module_names or getattr(PathFinder.find_spec(module, elsewhere), "origin", None)
    counts = (package / "__init__.py").is_file() or (package.is_dir() and not is_hidden)
    return [folder / f"{module}.py", *(package.rglob("*.py") if counts else [])]


def unload_files(coming: Iterable[PluginFile] = ()) -> None:
    """The folders of the files that are `coming` leave the path too, as a worker inherits them in any order."""
    folders = {str(Path(file.path).parent) for file in coming}
    sys.path[1:] = [entry for entry in sys.path[1:] if entry not in folders]
    for file in list(_files.values()):
        file._unload()


def load_plugin(path: str | Path) -> None:
    """Run the Python file at `path`, so that what it registers is available. If it fails, there is a warning."""
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        warn(f"the plugin {path} did not load: {error.strerror}")
    else:
        PluginFile(str(Path(path).resolve()), source, _module_name(Path(path).resolve())).load()


def _module_name(path: Path) -> str:
    stem = _PREFIX + re.sub(r"\W", "_", path.stem)
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    known = next((file.module for file in _files.values() if file.path == str(path)), None)
    return known or next(name for name in names if name not in _files)


def plugin_files() -> dict[str, PluginFile]:
    """The files loaded so far, by module name."""
    return dict(_files)
