"""The texts that the panel's edits replaced, oldest first.

Each names the revision that took its place. Undo follows those names, so it never throws away a
change that was made in the file by hand.
"""

from pathlib import Path
from typing import Any, NamedTuple

from router.common.stored import StoredFile

MOST_VERSIONS = 20


class Version(NamedTuple):
    text: str
    replaced_by: str


Versions = tuple[Version, ...]


def versions_file(state_dir: Path) -> StoredFile[Versions]:
    path = state_dir / "versions.json"
    return StoredFile(path, 1, _decode, _encode, is_needless=lambda kept: not kept, is_secret=True)


def place_before(versions: Versions, revision: str) -> int | None:
    places = (n for n, version in enumerate(versions) if version.replaced_by == revision)
    return max(places, default=None)


def _decode(content: dict[str, Any]) -> Versions:
    versions = tuple(Version(one["text"], one["replaced_by"]) for one in content["versions"])
    if not all(isinstance(part, str) for version in versions for part in version):
        raise ValueError("a version is not text")
    return versions


def _encode(versions: Versions) -> dict[str, Any]:
    return {"versions": [version._asdict() for version in versions]}
