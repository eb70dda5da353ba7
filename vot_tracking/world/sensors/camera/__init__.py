"""A camera and its detector."""
