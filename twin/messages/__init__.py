"""Plain words for the owner, in English and German. Everything here is text, never markup."""

from .fault import Description, describe, is_hazard, is_searchable
from .wording import Price, Wording, describe_doubt, kind_name, panel_name

__all__ = [
    "Description",
    "Price",
    "Wording",
    "describe",
    "describe_doubt",
    "is_hazard",
    "is_searchable",
    "kind_name",
    "panel_name",
]
