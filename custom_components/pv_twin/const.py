"""Names that the whole integration shares."""

import logging
from typing import Final

DOMAIN: Final = "pv_twin"
EVENT_FAULT: Final = "pv_twin_fault"
LOGGER = logging.getLogger(__package__)
