"""The three calls to the system that a message makes.

Compiled code finds a `Final` name at once. For `os.read` it would search two dictionaries.
"""

import os
import time
from typing import Final

read: Final = os.read
write: Final = os.write
monotonic_ns: Final = time.monotonic_ns
