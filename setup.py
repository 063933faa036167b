"""Lets pip and older tools build the package; its settings are in pyproject.toml."""

from setuptools import setup

setup()
