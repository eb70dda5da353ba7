"""Fitting the tracker's constants, and scoring each data set with a fit that has not seen it."""
