"""Where things are. CTest names the build folder; by hand it is build/."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests/data"
BUILD = Path(os.environ.get("PIPEWAVE_BUILD_DIR", ROOT / "build")).resolve()
PIPEWAVE = BUILD / "bin/pipewave"
PIPEWAVE_SERVER = BUILD / "bin/pipewave-server"
