"""The descriptors, the network and the training behind `mariani`."""
