"""How sure a fact about a program is."""

from enum import Enum


class Basis(Enum):
    """Code that relies on an assumed fact has to test it, and a view has to say so."""

    PROVED = "proved"  # it follows from the code, for as long as that is not rewritten
    ASSUMED = "assumed"  # it rests on a guess, such as where a pointer leads

    @staticmethod
    def of(is_proved: bool) -> "Basis":
        return Basis.PROVED if is_proved else Basis.ASSUMED
