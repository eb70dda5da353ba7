"""What a track is, how it moves, and how a measurement corrects it."""
