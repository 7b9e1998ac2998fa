"""The config as a JSON Schema, with which an editor completes and checks it."""

from router.config import keys
from router.config.keys import forms


def schema() -> forms.Form:
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A mergebox config"}
    return head | forms.table(keys.TOP)
