"""Tables as people have them: any common encoding, separator, number, date and unit."""

from .columns import read_columns
from .options import ReadOptions, add_read_options, read_options
from .output import output_file, print_warning
from .readings import read_readings

__all__ = [
    "ReadOptions",
    "add_read_options",
    "output_file",
    "print_warning",
    "read_columns",
    "read_options",
    "read_readings",
]
