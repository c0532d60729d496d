"""Finance's reports: revenue, collections, guarantees, and the regulator's yearly pack. They record nothing."""
