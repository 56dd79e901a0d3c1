"""Saves and restores what the code of a values.py remembers from call to call.

That is its variables; the attributes, default arguments and closures of its functions; and the global random
generators. All go into one pickle, so that two names for one object stay so.
"""
from __future__ import annotations

import pickle
import random
from types import FunctionType, ModuleType
from typing import Any, Dict, Tuple

import numpy as np

# The name of a variable, and a part of the function that it holds: "", an attribute, or the number of a closure cell.
Places = Dict[Tuple[str, str], Any]

FUNCTION_PARTS = ("__dict__", "__defaults__", "__kwdefaults__")
PROTOCOL = 4


def save(namespace: dict[str, Any], in_force: object) -> bytes:
    places = find_places(namespace)
    kept = {place: value for place, value in places.items() if can_pickle(value)}
    lost = sorted({name for name, _ in places.keys() - kept.keys()})
    return pickle.dumps((kept, lost, in_force, random.getstate(), np.random.get_state()), PROTOCOL)


def restore(namespace: dict[str, Any], saved: bytes) -> tuple[Any, list[str]]:
    """Gives `in_force` back, and the names of the variables that could not be saved."""
    kept, lost, in_force, python_state, numpy_state = pickle.loads(saved)
    for (name, part), value in kept.items():
        if not part:
            namespace[name] = value
        elif part.isdigit():
            namespace[name].__closure__[int(part)].cell_contents = value
        else:
            setattr(namespace[name], part, value)
    random.setstate(python_state)
    np.random.set_state(numpy_state)
    return in_force, lost


def find_places(namespace: dict[str, Any]) -> Places:
    places: Places = {}
    for name, value in namespace.items():
        if isinstance(value, FunctionType) and value.__globals__ is namespace:
            places.update({(name, part): getattr(value, part) for part in FUNCTION_PARTS})
            cells = enumerate(cell.cell_contents for cell in value.__closure__ or ())
            places.update({(name, str(i)): content for i, content in cells if not is_code(content)})
        elif not name.startswith("__") and not is_code(value) and not is_imported(name, value):
            places[name, ""] = value
    return places


def is_code(value: object) -> bool:
    return isinstance(value, (FunctionType, ModuleType, type))


def is_imported(name: str, value: object) -> bool:
    """A copy of numpy's `rand` would bring a copy of the global generator, which `seed` no longer reaches."""
    return any(vars(module).get(name, name) is value for module in (np, np.random, random))


def can_pickle(value: object) -> bool:
    try:
        pickle.dumps(value, PROTOCOL)
    except Exception:
        return False
    return True
