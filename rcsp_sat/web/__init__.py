"""`rcsp-sat serve`: the planner's page, and the JSON interface behind it."""
