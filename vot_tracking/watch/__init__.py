"""Watches the inputs for wrong wiring, and yields findings. It knows nothing of the trackers."""
