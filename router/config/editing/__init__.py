"""Changes a config's text in place. All that an edit does not touch stays as it was written.

An edit has an `op`, and a `path` of keys and list positions:

- `set` gives the path a `value`, and makes the tables that lead to it;
- `append` adds a `value` to the list there. One value alone counts as a list of one;
- `remove` takes it out;
- `rename` gives its key another name, `to`, and puts that in at each path of `mentions` too;
- `nest` puts its value into a new table, under the key `to`;
- `move` puts it at another position of its list, `to`.
"""

from router.config.editing.edits import Edit, EditError, read_edits
from router.config.editing.meaning import is_same, outcome, plain_tree
from router.config.editing.splices import spliced

__all__ = ["EditError", "edited", "plain_tree"]


def edited(text: str, edits: object) -> str:
    """Raises `EditError`."""
    body = text.removeprefix("\ufeff").rstrip("\x1a")
    before, _, after = text.partition(body) if body else (text, "", "")
    meaning = plain_tree(body)
    if meaning is None:
        raise EditError("The config is not sound YAML. Mend it in the text view.")
    for edit in read_edits(edits):
        meaning = outcome(meaning, edit)
        body = _checked(spliced(body, edit), meaning, edit)
    return before + body + after


def _checked(text: str, meaning: object, edit: Edit) -> str:
    """The new text is read back, so that no edit can change more than it was meant to."""
    found = plain_tree(text)
    if found is None or not is_same(found, meaning):
        raise edit.is_unsafe("other lines share it by an alias, or it is written in a rare form")
    return text
