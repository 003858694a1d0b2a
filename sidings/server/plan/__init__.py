"""The plan view: the routes behind web/plan/."""
