"""Keyboards that work controls, such as page turners."""
