"""Plans in the formats of other tools, where writing them needs the replay."""
