"""The one rule by which the names of joints and columns are compared."""

import re
from collections.abc import Sequence


def plain_name(name: object, notes: bool = False) -> str:
    """Turn 'Left Wrist X [px]' into 'left_wrist_x'. With `notes`, what is in brackets stays."""
    text = str(name) if notes else re.sub(r"[(\[].*[)\]]", "", str(name))
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def find_name(name: object, among: Sequence[object]) -> int | None:
    """Return where a name stands among others, however it is spelt.

    A note in brackets tells 'finger (1)' from 'finger (2)', but need not be on both sides.
    """
    wanted, spelt = plain_name(name, notes=True), [plain_name(other, notes=True) for other in among]
    if wanted in spelt:
        return spelt.index(wanted)
    for index, other in enumerate(among):
        if plain_name(other) == wanted or plain_name(name) == spelt[index]:
            return index
    return None
