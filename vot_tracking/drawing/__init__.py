"""Tracks as pictures."""
