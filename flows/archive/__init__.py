"""From feeds and the inbox into the archive, and its upkeep."""
