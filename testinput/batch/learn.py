"""Tunes a network's weights, batch by batch, until it gives a chosen number of spikes. Needs networkx and snn."""

import random

import networkx as nx  # type: ignore[import]
import numpy as np

import snn

WANTED_SPIKES = 1500

random.seed(1)
images = np.random.RandomState(1).random_sample((40, 25))
graph = nx.navigable_small_world_graph(10, seed=1)
for source, target in graph.edges:
    graph[source][target]["weight"] = 0.1 * random.random()
    graph[source][target]["delay"] = random.randint(1, 4)

config = snn.pySNN.getDefaultConfig()
config["seed"] = 1
net = snn.client_snn(config)
net.initialize(nx.to_dict_of_dicts(graph))

for start in range(0, len(images), 5):
    net.runBatch(images[start:start + 5])
    spikes = net.getActivation(bins=10).sum(axis=1).mean()
    net.batchReset()
    print(f"{spikes:.1f} spikes a stimulus")

    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] *= (WANTED_SPIKES / spikes) ** 0.4
    net.updateEdges(nx.to_dict_of_dicts(graph))
