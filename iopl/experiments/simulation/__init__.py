"""The simulation study: regret on simulated trials whose best policy is known."""
