"""The travelling front of front.mjs, as a values.py."""
from __future__ import annotations

from typing import Any

import numpy as np

n = 128
l = 20.0  # noqa: E741 (mm)
c = 100.0  # mm/s
dt = 0.002  # s
endTime = 0.25  # s
gamma = 0.02
eta = 0.0

reach = 0.5  # mm
gain = 40.0
threshold = 0.2

axis = -l / 2 + np.arange(n) * l / n
a, b = np.meshgrid(axis, axis)
x = np.sqrt(a**2 + b**2)

V0 = 0.0
I = np.exp(-x**2 / 2)  # noqa: E741
K = np.exp(-x / reach) / (2 * np.pi * reach**2)


def updateI(time: float) -> float | None:
    return 0.0 if time >= 0.03 else None


def updateS(V: Any) -> Any:
    return 1 / (1 + np.exp(-gain * (V - threshold)))
