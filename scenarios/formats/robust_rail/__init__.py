"""The locations and scenarios of Robust-Rail (TORS), in their three dialects.

See docs/guides/robust-rail.md. Their plans need the replay, so they are in
`sidings.site.robust_rail`.
"""
