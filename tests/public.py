"""adlib's public names, with the objects behind them."""

import inspect
from functools import cached_property

import adlib


def public_objects():
    """Each function, class and module that users may rely on, by its name after ``adlib.``."""
    found = {}
    for name in adlib.__all__:
        value = getattr(adlib, name)
        if inspect.ismodule(value):
            found |= {f"{name}.{inner}": getattr(value, inner) for inner in value.__all__}
        else:
            found[name] = value
    return found


def public_members():
    """Each public method and property that one of those classes defines itself."""
    kinds = (classmethod, staticmethod, property, cached_property)
    found = {}
    for name, value in public_objects().items():
        if not inspect.isclass(value):
            continue
        for member, raw in vars(value).items():
            if not member.startswith("_") and (inspect.isfunction(raw) or isinstance(raw, kinds)):
                found[f"{name}.{member}"] = getattr(value, member)
    return found
