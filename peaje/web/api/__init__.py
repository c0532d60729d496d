"""The agents' API: with a token, each agent reaches what `billing.agents` gives it, and nothing else."""
