"""One pass through the timetable that always ends in a schedule, by giving things up.

The pass parks each train where it seems least in the way, and serves each departure from the track
that suits it best. Where that fails it keeps a unit outside (rule 8 in docs/reference/shunting.md).
It can do so in hindsight, since a unit that was never there has blocked nothing and taken no room.

A unit is *fixed* if it cannot be kept outside: it stands on a given track, or was in the yard when
a recovery began. A slot that gets no unit, even with moves just before its train, is left empty.
The schedule is then valid for the timetable without that slot. Two things cannot be mended in these
ways: a fixed unit that is stuck on a track that closes, and a unit that cannot leave before it
comes back. The schedule then breaks that closure, or leaves that unit in the yard.

The pass proves nothing, needs no compiled code, and takes time in proportion to the number of
trains. The method is our own.
"""

from sidings.cpmodels.shunting.one_pass.passing import one_pass

__all__ = ["one_pass"]
