"""What the package asks of a system, and what it carries."""

import pytest
from deb import dependencies
from deb.control import python_depends
from deb.steps import BuildError


def test_a_package_for_one_python_admits_no_other():
    assert python_depends(["trixie"]) == "python3 (>= 3.13~), python3 (<< 3.14~)"


def test_a_package_for_both_does_not_admit_the_python_between_them():
    assert python_depends(["bookworm", "trixie"]).split(", ") == [
        "python3 (>= 3.11~)",
        "python3 (<< 3.14~)",
        "python3 (<< 3.12~) | python3 (>= 3.13~)",
    ]


def test_the_lock_is_for_our_dependencies_and_names_no_index():
    assert "://" not in dependencies.read_lock()


def test_a_new_dependency_needs_a_new_lock(monkeypatch):
    monkeypatch.setattr(dependencies, "DEPENDENCIES", [*dependencies.DEPENDENCIES, "mido"])
    with pytest.raises(BuildError, match="make lock"):
        dependencies.read_lock()
