"""Builds a Brian2 program (cpp_standalone, one thread) that runs a stimulus batch, and runs it once.

Usage: batch_brian2.py FOLDER. The folder holds graph.json, stimuli.npy and config.json, and gets activation.npy and
the program, brian2/main. The stimuli follow each other in one run, and only spikes a tick are recorded.
"""

import json
import math
import sys
from pathlib import Path

import brian2 as b2  # type: ignore[import]
import numpy as np

folder = Path(sys.argv[1])
config = json.loads((folder / "config.json").read_text())
graph = json.loads((folder / "graph.json").read_text())
stimuli = np.load(folder / "stimuli.npy")
last_tick, side = config["time_per_stimulus"], math.isqrt(stimuli.shape[1])

numbers = {node: number for number, node in enumerate(sorted(tuple(node["id"]) for node in graph["nodes"]))}
delays = np.array([max(1, int(link["delay"])) for link in graph["links"]])
# A delayed synapse reads its source's spike size on arrival, so neurons keep their last two.
assert delays.max() <= 2 * config["refractory_duration"]

draws = int(config["poisson_prob_of_success"] * last_tick + 1e-9)
words = np.random.RandomState(config["seed"]).randint(2**32, size=draws, dtype=np.uint32).astype(np.int64)
event_counts = np.bincount(np.minimum(words, 2**32 - words) % last_tick, minlength=last_tick + 1)
squares = [(2 * x - side + 1) ** 2 + (2 * y - side + 1) ** 2 for y in range(side) for x in range(side)]

b2.set_device("cpp_standalone", directory=str(folder / "brian2"))
b2.defaultclock.dt = b2.ms
constants = {
    "ticks": last_tick + 1,
    "tau": float(config["tau"]),
    "rest": float(config["refractory_membrane_potential"]),
    "initial": float(config["initial_membrane_potential"]),
    "theta": float(config["activation_threshold"]),
    "pause": config["refractory_duration"],
    "events": b2.TimedArray(np.tile(event_counts, len(stimuli)).astype(float), dt=b2.ms),
    "shown": b2.TimedArray(stimuli, dt=(last_tick + 1) * b2.ms),
}


def leaky_neurons(count: int, arrivals: str, order: int) -> b2.NeuronGroup:
    group = b2.NeuronGroup(
        count,
        "v : 1 \n due : 1 \n latest : 1 \n earlier : 1 \n fired : integer \n wake : integer \n latency : integer"
        "\n tick : integer (shared)",
        threshold="v >= theta",
        reset="earlier = latest; latest = clip(abs(v), 0, 1e100); v = rest; fired = tick; wake = tick + pause",
    )
    group.run_regularly("v = initial; wake = 0; due = 0", dt=(last_tick + 1) * b2.ms, when="start")
    group.run_regularly(
        f"tick = t_in_timesteps % ticks \n v += int(tick >= wake) * {arrivals} - int(tick > 0) * (v - rest) / tau"
        "\n due = 0",
        when="groups",
        order=order,
    )
    for later, part in enumerate([group.thresholder["spike"], group.resetter["spike"]], 1):
        part.when, part.order = "groups", order + later
    return group


inputs = leaky_neurons(stimuli.shape[1], "int(tick > latency) * events(t) * shown(t, i)", order=0)
inputs.latency = [math.isqrt(config["max_latency"] ** 2 * square // (2 * (side - 1) ** 2)) for square in squares]
nodes = leaky_neurons(len(numbers), "due", order=4)

feeds = b2.Synapses(inputs, nodes, on_pre="due_post += latest_pre")
feeds.connect(j="i")
feeds.pre.when, feeds.pre.order = "groups", 3

# Delivered at the end of the tick before the one they are due in. Those from the stimulus before count for nothing.
edges = b2.Synapses(
    nodes,
    nodes,
    "w : 1 (constant) \n lag : integer (constant)",
    on_pre="""sent = tick_pre - lag
              size = int(fired_pre == sent) * latest_pre + int(fired_pre != sent) * earlier_pre
              due_post += int(sent >= 0) * w * size""",
)
edges.connect(
    i=[numbers[tuple(link["source"])] for link in graph["links"]],
    j=[numbers[tuple(link["target"])] for link in graph["links"]],
)
edges.w = [link["weight"] for link in graph["links"]]
edges.lag = delays - 1
edges.delay = (delays - 1) * b2.ms

monitors = [b2.PopulationRateMonitor(group) for group in (inputs, nodes)]
b2.Network(inputs, nodes, feeds, edges, monitors).run(len(stimuli) * (last_tick + 1) * b2.ms, namespace=constants)
counts = sum(np.asarray(monitor.rate * b2.ms) * len(monitor.source) for monitor in monitors)
np.save(folder / "activation.npy", np.rint(counts).reshape(len(stimuli), -1))
