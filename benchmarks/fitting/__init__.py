"""Fitting the tracker's constants, and scoring each sequence with a fit that has not seen it."""
