"""One payment: what it paid, its receipt, and putting it right."""
