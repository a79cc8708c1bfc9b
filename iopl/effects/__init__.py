"""Each patient's benefit, estimated with shrinkage from noisy scores, and a test of whether it varies."""

from iopl.effects.smoother import EffectSmoother, SmoothedEffects

__all__ = ["EffectSmoother", "SmoothedEffects"]
