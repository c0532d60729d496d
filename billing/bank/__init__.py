"""From the bank's statement to applied cash."""
