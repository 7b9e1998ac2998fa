"""The config as a JSON Schema, with which an editor completes and checks it."""

from router.config import forms, keys


def schema() -> forms.Form:
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A mergebox config"}
    return head | forms.table(keys.TOP)
