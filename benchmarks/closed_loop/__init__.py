"""A simulated robot among people under real Nav2, with the tracker and with its laser alone."""
