"""Population viability and best management for the recovery of endangered species.

>>> outcome = rewild.run("parrot.toml", {"species.parrot.initial": 60})
>>> outcome.headline
>>> outcome.tables["by_year"]
"""

from ._engine import VERSION as __version__
from ._errors import InputError, ModelWarning, Problem, RunError
from ._outcome import Outcome
from ._run import run, write_example

__all__ = ["InputError", "ModelWarning", "Outcome", "Problem", "RunError", "__version__", "run", "write_example"]
