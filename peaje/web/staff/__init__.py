"""The admin's pages, by the sections of its menu."""
