"""The names of the solving methods. It imports nothing heavy, so that `--help` can list them."""

from typing import Literal, get_args

Method = Literal["cuts", "tree", "highs"]

METHODS: tuple[str, ...] = ("auto", *get_args(Method))
"""What a user may ask for: a method, or `auto` to have one chosen."""
