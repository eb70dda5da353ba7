"""Synthetic scenes, scores and plots."""
