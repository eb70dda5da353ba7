"""Camera models, transforms over time, and from boxes to places on the ground."""
