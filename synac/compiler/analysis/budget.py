"""Limits on effort. They go by counts, so a result never depends on the clock."""


class Budget:
    """Work that may still be done, in whatever unit its owner counts."""

    def __init__(self, amount: int) -> None:
        self.left = amount
        self.has_refused = False

    @property
    def is_spent(self) -> bool:
        return self.left <= 0

    def spend(self, cost: int) -> None:
        """Pay for work that has been done, even if it cost more than was left."""
        self.left -= cost

    def afford(self, cost: int) -> bool:
        """Pay for work that is still to do, if enough is left."""
        if cost > self.left:
            self.has_refused = True
            return False
        self.left -= cost
        return True
