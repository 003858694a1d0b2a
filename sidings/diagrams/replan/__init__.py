"""Makes the recovery that `replan` solves for unit diagrams, and tells of its consequences."""
