"""Segment chains, evaluated and integrated over numpy arrays."""

from ensemble.contour.clock import Clock
from ensemble.contour.curve import Curve, Floats, Stretch, joints, spread

__all__ = ["Clock", "Curve", "Floats", "Stretch", "joints", "spread"]
