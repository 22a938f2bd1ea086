"""Random numbers that depend on what they are for, and never on batch, process or night."""

import hashlib
import json

import numpy as np


def generator_for(*names: str) -> np.random.Generator:
    digest = hashlib.blake2b(json.dumps(names).encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest))
