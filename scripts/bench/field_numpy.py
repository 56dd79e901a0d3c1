"""The ring scheme in plain numpy, with full complex FFTs: `field_numpy.py VALUES.py STEPS FINAL.npy`.

Prints milliseconds a step, without the set-up. It has no hooks but updateS, and its noise is not the simulator's.
"""
import runpy
import sys
import time
from collections import deque
from types import SimpleNamespace

import numpy as np

values = SimpleNamespace(**runpy.run_path(sys.argv[1]))
steps, n, dt = int(sys.argv[2]), values.n, values.dt

offsets = np.arange(n) - n // 2
ring_of = np.hypot(offsets[:, None], offsets) // max(1, values.c * dt * n / values.l)
weights = values.K * (values.l / n) ** 2
rings = [np.fft.fft2(np.fft.ifftshift(np.where(ring_of == r, weights, 0))).real.copy()
         for r in range(int(ring_of.max()) + 1)]

v, u = np.zeros((n, n)) + values.V0, np.zeros((n, n))
past = deque([np.fft.fft2(values.updateS(v)) for _ in rings], len(rings))
started = time.perf_counter()
for _ in range(steps):
    spectrum = rings[0] * past[0]
    for r in range(1, len(rings)):
        spectrum += rings[r] * past[r]
    drive = np.fft.ifft2(spectrum).real + values.I
    kick = 0 if values.noiseVcont is None else values.noiseVcont * np.random.standard_normal((n, n))
    if values.eta == 0:
        v += dt / values.gamma * (drive - v) + kick
    else:
        v += dt * u + kick
        u += dt / values.eta * (drive - values.gamma * u - v)
    past.appendleft(np.fft.fft2(values.updateS(v)))
print(1000 * (time.perf_counter() - started) / steps)
np.save(sys.argv[3], v)
