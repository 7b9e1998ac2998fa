"""No Pi can be had, so these tests lay out the files that one has."""

from pathlib import Path

import pytest


@pytest.fixture
def root(tmp_path):
    def lay_out(files):
        for name, content in files.items():
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.symlink_to(content) if isinstance(content, Path) else path.write_text(content)
        return tmp_path

    return lay_out
