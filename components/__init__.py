"""Everything that knows Dash."""

import os

# The engine's matrices are small, and a BLAS thread pool in every worker only slows them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
