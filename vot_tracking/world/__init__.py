"""Tracks on the ground, in metres."""
