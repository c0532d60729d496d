"""The countries. Each has its tables, parameters and reports, and the bridge from them to its rules in `tariffs`."""
