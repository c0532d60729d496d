"""From bytes to cells: headers, numbers, dates and units as people write them. It reads no database."""
