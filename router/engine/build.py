"""Whether the path of a message was compiled at install time. docs/architecture.md says how."""

from typing import Final

IS_COMPILED: Final = not __file__.endswith(".py")
