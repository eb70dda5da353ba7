"""The nodes: the only code that imports rclpy."""

import os

# Our matrices are tiny, and a BLAS thread that has helped once spins for a while afterwards.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
