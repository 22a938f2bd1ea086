"""Does once, in the process that nights are forked from, what each would otherwise begin with.

So a kill at a random moment meets the night's work, and not its imports.
"""

import gc

import pandas  # noqa: F401

import faultcast.tasks.refit  # noqa: F401
import tests.support.nights  # noqa: F401

gc.set_threshold(50_000)
gc.freeze()
