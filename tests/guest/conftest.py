"""These run inside the QEMU guest. tests/end_to_end/test_guest.py boots it."""

import os

collect_ignore_glob = [] if os.environ.get("MERGEBOX_IN_GUEST") else ["test_*.py"]
