"""The publishers' layouts in which several columns could fill a role, and we know which does."""

from __future__ import annotations

from adlib.readers.text.headers import letters_of

LAYOUTS: dict[str, dict[str, tuple[str, ...]]] = {
    "Chicago's taxis and ride-hailing": {
        "Pickup Community Area": ("Pickup Census Tract", "Pickup Centroid Location"),
        "Dropoff Community Area": ("Dropoff Census Tract", "Dropoff Centroid Location"),
    },
    "Chicago's scooters": {
        "Start Community Area Number": ("Start Census Tract", "Start Centroid Location"),
        "End Community Area Number": ("End Census Tract", "End Centroid Location"),
    },
    "New York's high-volume for-hire vehicles": {
        "PULocationID": ("originating_base_num",),
    },
}
"""For each layout, the columns that are taken, each with those that it is known to come before."""


def is_known_choice(taken: str, passed_over: str) -> bool:
    """Whether a publisher's layout has these two columns, however they are spaced or cased."""
    for layout in LAYOUTS.values():
        for name, others in layout.items():
            if letters_of(name) == letters_of(taken):
                return letters_of(passed_over) in map(letters_of, others)
    return False
