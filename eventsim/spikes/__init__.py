"""The golden model: an integer simulator that processes spikes and nothing else."""
