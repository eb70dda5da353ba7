"""A simulated robot among people, which shares no geometry with the package."""
