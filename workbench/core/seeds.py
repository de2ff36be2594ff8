"""Seeds and fingerprints that depend on identity alone, never on order, process or platform."""

import hashlib
import json
from json.encoder import encode_basestring_ascii
from typing import Any


def canonical(value: Any) -> Any:
    """The value with whole floats as integers, so that `5` and `5.0` have one identity."""
    if type(value) in (int, str):  # the commonest, in a study of a million instances
        return value
    if hasattr(value, "tolist"):  # the repr of a large array leaves most of it out
        value = value.tolist()
    if isinstance(value, dict):
        return {key: canonical(value[key]) for key in sorted(value)}
    if isinstance(value, list | tuple):
        return [canonical(part) for part in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def fingerprint(*identity: Any) -> str:
    return hashlib.sha256(json.dumps(canonical(identity), default=repr).encode()).hexdigest()[:32]


def derive_seed(*identity: int | str) -> int:
    """48 bits, which a spreadsheet's fifteen digits hold exactly."""
    return int.from_bytes(hashlib.sha256(f"[{', '.join(map(_spelt, identity))}]".encode()).digest()[:6], "big")


def _spelt(part: int | str) -> str:
    """Spell a value as `json.dumps` would, but several times as fast."""
    return str(part) if type(part) is int else encode_basestring_ascii(part) if type(part) is str else json.dumps(part)
