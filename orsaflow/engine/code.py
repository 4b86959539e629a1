"""The code and packaged data on which a stage depends.

That is the module that declares the stage, the engine, the classes of its settings, every module that these import
(inside functions too), and the packaged files that they name. Sources are scanned and not parsed, as parsing them all
would cost a second in every run; tests/engine/test_code_fingerprint.py checks the result against what stages execute.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from orsaflow.core.resources import folder

_ENDINGS = {".py", ".yaml", ".sql", ".html", ".css", ".xml", ".po"}
_BESIDE_THE_LIBRARY = ("data", "expectations", "flows", "tasks")
# A pattern that opens with plain text is sought many times more quickly than one that opens with ^ or \b.
_FOR_TYPES_ALONE = re.compile(r"\nif TYPE_CHECKING:\n(?:(?: .*)?\n)+")
_IMPORT = re.compile(r"\n *(?:from (orsaflow[\w.]*) import (\([^)]*\)|.*)|import (orsaflow[\w.]*))")
_DATA = re.compile(r'(documents|folder)\(\s*"(data|expectations)"(?:,\s*"(\w+)")?\s*(\))?')
_LOADS_BY_NAME = ("import_module", "pkgutil", "resolve_name", "__import__")


@cache
def sources() -> dict[str, Path]:
    """Every source and data file, by its path in the installed package. A checkout gives the same names."""
    roots = {f"{name}/": folder(name) for name in _BESIDE_THE_LIBRARY} | {"": folder("core").parent}
    return {
        prefix + path.relative_to(root).as_posix(): path
        for prefix, root in roots.items()
        for path in root.rglob("*")
        if path.suffix in _ENDINGS
    }


@cache
def _text(name: str) -> str:
    return sources()[name].read_text(encoding="utf-8")


@cache
def _digest(name: str) -> bytes:
    return hashlib.sha256(f"{name}\0{_text(name)}".encode()).digest()


def digest(names: Iterable[str]) -> str:
    """The hash of these files."""
    return hashlib.sha256(b"".join(map(_digest, sorted(names)))).hexdigest()


def _path(module: str) -> str:
    return "/".join(module.split(".")[1:])


def _module_file(module: str) -> list[str]:
    names = f"{_path(module)}.py", f"{_path(module)}/__init__.py".lstrip("/")
    return [name for name in names if name in sources() and module.partition(".")[0] == "orsaflow"]


def _under(path: str) -> list[str]:
    return [name for name in sources() if name.startswith(f"{path}/")]


@cache
def _uses(name: str) -> frozenset[str]:
    return frozenset(_named_in(name) if name.endswith(".py") else ())


def _named_in(name: str) -> Iterator[str]:
    text = _FOR_TYPES_ALONE.sub("\n", f"\n{_text(name)}")
    for package, members, module in _IMPORT.findall(text):
        yield from _module_file(package or module)
        for member in re.findall(r"\w+", members):
            yield from _module_file(f"{package}.{member}")
    for function, package, subfolder, closed in _DATA.findall(text):
        path = f"{package}/{subfolder}".rstrip("/")
        flat = function == "documents" and closed
        yield from (found for found in _under(path) if not flat or found.rpartition("/")[0] == path)
    yield from _under(f"{name.rpartition('/')[0]}/templates") if "PackageLoader" in text else ()


@cache
def covered(modules: tuple[str, ...], declared: tuple[str, ...] = ()) -> frozenset[str]:
    """The files that these modules use, directly or not, with those of the modules and packages `declared`.

    Where a module loads others by name and none is declared, it is every file.
    """
    found = {name for module in (*modules, *declared) for name in _module_file(module)}
    found.update(name for package in declared for name in _under(_path(package)))
    queue = list(found)
    for name in queue:
        queue += _uses(name) - found
        found |= _uses(name)
    if not declared and any(_loads_by_name(name) for name in found - {"engine/code.py"}):
        return frozenset(sources())
    return frozenset(found)


@cache
def _loads_by_name(name: str) -> bool:
    return name.endswith(".py") and any(word in _text(name) for word in _LOADS_BY_NAME)
