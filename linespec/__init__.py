"""Recover a sum of complex sinusoids from a few of its samples."""

from linespec.api import estimate
from linespec.contract import Estimate, at_unit_power

__all__ = ["Estimate", "at_unit_power", "estimate"]
