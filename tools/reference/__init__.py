"""The pages of docs/reference/ that are made from the code. `make reference` writes them."""

from pathlib import Path

from tools.reference.commands import commands_page
from tools.reference.configuration import configuration_page
from tools.reference.tables import tables_page

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "reference"
PAGES = {
    "commands.md": commands_page,
    "configuration.md": configuration_page,
    "tables.md": tables_page,
}
