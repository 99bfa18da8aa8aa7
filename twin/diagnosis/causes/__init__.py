"""What a lasting loss can be. Each cause is one file here that says how it would look, as a
`Cause` named `OF_VOLTAGE` or `OF_OUTPUT`."""

from ...parts import offered
from .case import Cause

OF_VOLTAGE: list[Cause] = offered(__name__, "OF_VOLTAGE")
OF_OUTPUT: list[Cause] = offered(__name__, "OF_OUTPUT")
