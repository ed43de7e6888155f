"""Step sizes of gradient methods as dynamical systems.

Each command of the program is a function here, with its flags as keywords:

    result = stepdyn.map(rule="left", lambda_=(2, 1000, 200, "log"), p=(1.05, 1.95, 100))
    result["rate"].shape    # (200, 100)

A range is a tuple, and a list is a list. Throughout, x ← x − g/α: α is the inverse of the step
length.
"""

from . import _core
from .commands import *  # noqa: F401, F403
from .formulas import *  # noqa: F401, F403
from .functions import *  # noqa: F401, F403
from .minimize import *  # noqa: F401, F403
from .recording import *  # noqa: F401, F403
from .result import *  # noqa: F401, F403
from .systems import *  # noqa: F401, F403

__version__ = _core.version()
