"""Many solves, on the local cores or on a cluster, with each result kept as it arrives."""
