"""Joining our settings to a user's Nav2 parameters."""
