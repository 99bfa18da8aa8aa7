"""Where 0.1.0 had `say`. A replay needs it, and should not wait for the reports to be imported."""

from ..messages.phrases import say

__all__ = ["say"]
