"""Diagnosis from the power of each module, as microinverters and optimizers report it."""

from .watch import ModulePowerWatch

__all__ = ["ModulePowerWatch"]
