"""These run inside the QEMU VM. tests/end_to_end/test_vm.py boots it."""

import os

collect_ignore_glob = [] if os.environ.get("MERGEBOX_IN_VM") else ["test_*.py"]
