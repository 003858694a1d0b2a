"""The planner's page: a local web server over `solve`, `validate`, `replan` and `report`.

Nothing here is public. The routes belong to the page's own scripts in web/, and change with them.
The scripts only draw and ask: every rule and every reader of input is on the Python side.
"""
