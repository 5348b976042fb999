"""Remedies that fit the request, and each other, so that a program can merge them all into it.

A note has none, since its answer stands. Its message names the options for another reading.
"""

from collections.abc import Iterable
from dataclasses import replace

from estimators.options import DEFAULTS, Options
from estimators.results import Caveat
from estimators.selection.method import KNOWLEDGE

WITHOUT_KNOWLEDGE = dict.fromkeys((*KNOWLEDGE, "homogeneous"))
WITHOUT_ASSUMPTIONS = {"method": None} | WITHOUT_KNOWLEDGE


def for_request(caveats: Iterable[Caveat], options: Options) -> tuple[Caveat, ...]:
    """Only what changes the request stays. What a fit to the wrong side advises means nothing."""
    caveats = tuple(caveats)
    is_side_wrong = any(own.code == "wrong_side" for own in caveats)

    def fitted(caveat: Caveat) -> Caveat:
        if caveat.remedy is None:
            return caveat
        changes = {
            name: value
            for name, value in caveat.remedy.items()
            if options.get(name) != (DEFAULTS.get(name) if value is None else value)
        }
        is_moot = is_side_wrong and caveat.code != "wrong_side"
        return replace(caveat, remedy=None if is_moot else changes or None)

    return tuple(map(fitted, caveats))
