"""Everything that knows Dash."""

import os

__version__ = "0.1.0"

# The engine's matrices are small, and a BLAS thread pool in every worker only slows them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
