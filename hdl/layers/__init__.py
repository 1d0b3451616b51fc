"""The spiking layers, their queues and learning rules, and the network that joins them."""
