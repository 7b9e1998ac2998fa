"""Finds the action that a client asks for, over HTTP or the control socket."""

import json
from typing import Any

from router.box.action import Action
from router.box.actions import BY_COMMAND
from router.box.refusal import RefusalError

Wish = tuple[Action[Any], object]
"""An action, and a value that fits it."""


def from_body(command: str, body: object) -> Wish:
    """With no key, it stands for the command's first action, if that is a button."""
    actions = BY_COMMAND[command]
    if body == {} and actions[0].is_for_buttons:
        return actions[0], actions[0].argument.example
    for action in actions:
        if action.argument.is_whole_body and isinstance(body, dict) and action.argument.key in body:
            return _fitting([action], body)
    if isinstance(body, dict) and len(body) == 1:
        ((key, value),) = body.items()
        if meant := [action for action in actions if action.argument.key == key]:
            kinds = (int, float) if type(value) is int else (type(value),)
            if type(meant[0].argument.example) in kinds or meant[0].argument.fits(value):
                return _fitting(meant, value)
    examples = {action.argument.key: action.argument.body for action in reversed(actions)}
    keys = dict.fromkeys(action.argument.key for action in actions)
    forms = " or ".join(json.dumps(examples[key]) for key in keys)
    raise RefusalError(f"Send JSON like {forms}.")


def from_argument(command: str, argument: object) -> Wish:
    """A body as for HTTP, or else a value for the first of the command's actions that it fits."""
    actions = BY_COMMAND[command]
    if isinstance(argument, dict) or (argument is None and actions[0].is_for_buttons):
        return from_body(command, argument or {})
    return _fitting(actions, argument)


def _fitting(actions: list[Action[Any]], value: object) -> Wish:
    for action in actions:
        if action.argument.fits(value):
            return action, value
    values = " or ".join(action.argument.words for action in actions if not action.is_for_buttons)
    words = ", ".join(str(action.argument.example) for action in actions if action.is_for_buttons)
    if values:
        raise RefusalError(f"Give {values}{f', or one of: {words}' * bool(words)}.")
    raise RefusalError(f"The box can do one of: {words}.")
