"""From a replayed plan and what has changed, to the scenario that is left to plan."""
