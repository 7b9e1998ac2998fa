"""test_released.py needs the whole package, which `make test-install` builds and names."""

import os
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "packaging"))

collect_ignore = [] if os.environ.get("MERGEBOX_DEB") else ["test_released.py"]
