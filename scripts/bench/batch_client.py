"""Times one batch through the Python client for each line of input, and prints its seconds and its spikes.

Usage: batch_client.py FOLDER PORT. The folder holds graph.json, stimuli.npy and config.json.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

import snn

folder = Path(sys.argv[1])
graph = json.loads((folder / "graph.json").read_text())
stimuli = np.load(folder / "stimuli.npy")
adjacency: dict[tuple[int, int], dict[tuple[int, int], dict[str, float]]] = {}
for link in graph["links"]:
    (x, y), (a, b) = link["source"], link["target"]
    adjacency.setdefault((x, y), {})[a, b] = link

net = snn.client_snn(json.loads((folder / "config.json").read_text()), port=int(sys.argv[2]))
net.initialize(adjacency)
for _ in sys.stdin:
    started = time.perf_counter()
    net.runBatch(stimuli)
    activation = net.getActivation()
    print(time.perf_counter() - started, activation.sum(), flush=True)
