"""The sensors. Each is a likelihood and a probability of detection, and knows no other."""
