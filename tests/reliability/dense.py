"""PFD(t) on a fine grid through every test of a mission, to check the integration's shortcuts.

The floor comes from the plain model. The hardware's PFD(t) is the service's own, which the joint
chains check.
"""

import numpy as np

from sisopt_reliability.batch import Batch, Panels
from tests.reliability.references.plain_model import SHARE_WEIGHTS, SHARES, plain_curve


def dense_curves(group):
    """Return the phases' lengths, and by phase and node the hardware's PFD(t) and the floor."""
    starts, lengths, floor = map(np.array, zip(*plain_curve(group), strict=True))
    count = len(starts)
    hours = SHARES[:, None] * lengths
    panels = Panels(np.zeros(count, np.intp), starts, lengths, np.arange(count), hours)
    (moments,) = Batch([group]).moments(panels, [np.zeros(count)])
    return lengths, moments.hardware.T, floor


def slow_pfd_avg(group):
    lengths, *curves = dense_curves(group)
    return max(lengths @ each @ SHARE_WEIGHTS for each in curves) / lengths.sum()
