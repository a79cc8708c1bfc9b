import numpy as np


def two_arms(gain):
    """The rewards of a control, and of a treatment that beats it by `gain`."""
    return np.outer(gain, [0.0, 1.0])
