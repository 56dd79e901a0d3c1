"""Runs batches of stimuli on a spiking network, through ``brainsimulation spiking serve``.

The calls are those that samp5/ha141 documents::

    net = snn.client_snn({"tau": 20, "seed": 1})
    net.initialize(networkx.to_dict_of_dicts(graph))
    net.runBatch(images)
    activation = net.getActivation(bins=10)
"""

from ._client import client_snn, pySNN

__all__ = ["client_snn", "pySNN"]
