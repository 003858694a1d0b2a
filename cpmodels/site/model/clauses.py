"""A CP-SAT model with short ways to state clauses, in which constants cost nothing."""

from collections.abc import Callable, Iterable
from operator import attrgetter

from sidings.cpmodels.backends.cpsat import Literal, Model

# The constant is the model's first variable, and CP-SAT numbers the negation of `n` as `-n - 1`.
_TRUE, _FALSE = 0, -1

_index: Callable[[Literal], int] = attrgetter("index")


class Clauses:
    """A CP-SAT model in the making.

    Attributes:
        model: The model.
        true: A literal that is always true.
    """

    def __init__(self) -> None:
        self.model = Model()
        self.true: Literal = self.model.new_constant(1)
        self._false = ~self.true

    def flag(self) -> Literal:
        """A new Boolean variable."""
        return self.model.new_bool_var("")

    def known(self, fact: bool) -> Literal:
        """A constant literal with this value."""
        return self.true if fact else self._false

    def is_false(self, literal: Literal) -> bool:
        """Whether a literal is the constant that is always false."""
        return _index(literal) == _FALSE

    def clause(self, *literals: Literal) -> None:
        """Require at least one of the literals to be true."""
        indices = [_index(each) for each in literals]
        if _TRUE not in indices:
            self.model.proto.constraints.add().bool_or.literals.extend(indices)

    def any_of(self, exclusive: Iterable[Literal]) -> Literal:
        """A literal that is true if one of these is. At most one of them may be true."""
        literals = [each for each in exclusive if not self.is_false(each)]
        if len(literals) < 2:
            return literals[0] if literals else self._false
        result = self.flag()
        self.model.add_exactly_one([*literals, ~result])
        return result

    def at_least_both(self, one: Literal, other: Literal) -> Literal:
        """A literal that must be true if both of these are."""
        if _index(other) == _TRUE or self.is_false(one):
            return one
        result = self.flag()
        self.clause(~one, ~other, result)
        return result

    def copy(self, new: Literal, old: Literal, *conditions: Literal) -> None:
        """Require `new` to equal `old` whenever all the conditions hold."""
        unless = [~each for each in conditions]
        self.clause(*unless, ~old, new)
        self.clause(*unless, old, ~new)
