"""Build ids: one short hash of what went into a result."""

import hashlib
from functools import cache
from importlib.metadata import version

from pydantic_core import to_json


@cache
def keraunic_version() -> str:
    return version("keraunic")


def build_id(*ingredients: object) -> str:
    """A hash of the ingredients (models, or anything that JSON can hold) and of Keraunic's version."""
    return hashlib.sha256(to_json([keraunic_version(), *ingredients])).hexdigest()[:16]
