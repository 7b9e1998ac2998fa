"""The package's copyright file: our licence, and that of each library that it carries."""

import re
from importlib.metadata import Distribution, distributions
from pathlib import Path

from deb.steps import CHECKOUT, BuildError

_LICENCE_FILE = re.compile(r"LICEN[CS]E|COPYING|NOTICE", re.IGNORECASE)


def copyright_of(sites: list[Path]) -> str:
    libraries = {
        f"{library.name} {library.version}": _terms(library)
        for library in distributions(path=list(map(str, sites)))
    }
    parts = {
        "mergebox": (CHECKOUT / "LICENSE").read_text(),
        "What is built into other parts": (CHECKOUT / "packaging/debian/built-in").read_text(),
        **dict(sorted(libraries.items(), key=lambda item: item[0].lower())),
    }
    return "\n\n".join(
        f"{name}\n{'=' * len(name)}\n\n{text.strip()}" for name, text in parts.items()
    )


def _terms(library: Distribution) -> str:
    files = [file for file in library.files or [] if _LICENCE_FILE.match(file.name)]
    texts = [file.read_text() for file in files if file.parts[0].endswith(".dist-info")]
    if texts:
        return "\n\n".join(texts)
    kept = CHECKOUT / "packaging/debian" / f"{library.name}.licence"
    if not kept.exists():
        raise BuildError(f"The wheel of {library.name} has no licence. Put its terms in {kept}.")
    return kept.read_text()
