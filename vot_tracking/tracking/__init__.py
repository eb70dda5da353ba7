"""Detections to tracks: association, birth, coasting and death."""
