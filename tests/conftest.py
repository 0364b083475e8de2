import atexit
import os
import shutil
import tempfile

# Before anything imports the app: tests must never touch a real data folder or server.
for name in [name for name in os.environ if name.startswith("SRL_") and "TEST" not in name]:
    del os.environ[name]
os.environ.pop("REDIS_URL", None)
os.environ["SRL_DATA_DIR"] = tempfile.mkdtemp(prefix="short-rate-lab-")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
atexit.register(shutil.rmtree, os.environ["SRL_DATA_DIR"], ignore_errors=True)
