"""The columns that could play each role of a trip, and the order in which they are preferred."""

from __future__ import annotations

from typing import NamedTuple

from adlib.readers.files.database import Table
from adlib.readers.text.headers import words_of
from adlib.readers.text.roles import BARE, ENDS, Suggestion, kind_of_place, suggestion_for
from adlib.readers.text.vocabulary import VOCABULARY
from adlib.readers.trips.times import mostly

ANY_TIME = (
    r"^(\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}|[A-Za-z]{3,9} \d\d?,? \d{4}"
    r"|1\d{9}(\d{3})?(\.\d*)?$|\d\d?:\d\d)"
)
CELLS_JUDGED = 20
_DATE_AND_TIME = r"\d[ T,]+(?!0?0:00|12:00:00 AM)\d\d?:\d\d"  # other than midnight

_FIRST_CHOICE = set(VOCABULARY["first_choice"]["ends"])


class Candidate(NamedTuple):
    """A column that could play a role, and what its name says."""

    column: int
    says: Suggestion


def candidates_of(table: Table, taken: dict[str, int]) -> dict[str, list[Candidate]]:
    """For each role, the columns that could play it, apart from those that are ``taken``."""
    candidates: dict[str, list[Candidate]] = {}
    for k, name in enumerate(table.header):
        says = suggestion_in(table.header, name)
        if says is None or k in taken.values():
            continue
        role = says.role
        if role in ENDS and says.kind == BARE and _holds_times(table, k):
            role = "start_time" if role == "origin" else "end_time"  # as "Departure" may be
        candidates.setdefault(role, []).append(Candidate(k, says))

    for side in ("start", "end"):
        _prefer_full_dates(table, candidates, side)
    if "origin_latitude" in candidates:
        _drop_likely_counts(candidates)
    _doubt_stops(candidates, taken)
    return candidates


def suggestion_in(header: list[str], name: str) -> Suggestion | None:
    """What a name says among these others. Beside "bike_start_id", "bike_stop_id" is the end."""
    says, words = suggestion_for(name), words_of(name)
    if says is not None or "stop" not in words:
        return says
    twin = ["start" if word == "stop" else word for word in words]
    if twin not in map(words_of, header):
        return None
    return suggestion_for(" ".join("end" if word == "stop" else word for word in words))


def has_dates_and_times(table: Table, column: int) -> bool:
    """Whether a column could give a time alone, as a "Start Date" often does."""
    return mostly(_DATE_AND_TIME, table.sample_of(column)[:CELLS_JUDGED])


def _prefer_full_dates(table: Table, candidates: dict[str, list[Candidate]], side: str) -> None:
    """Let a "start_date" that has the time too come before a second choice such as "entry_time"."""
    times, dates = candidates.get(f"{side}_time", []), candidates.get(f"{side}_date", [])
    words = {each.says.side_word for each in times}
    if not times or not dates or words & {None, *_FIRST_CHOICE}:
        return
    if all(has_dates_and_times(table, each.column) for each in dates):
        times += candidates.pop(f"{side}_date")


def _drop_likely_counts(candidates: dict[str, list[Candidate]]) -> None:
    """Where "start_lat" gives the place, "boardings" and "entry_id" are not taken to give it."""
    words_for_origin = _FIRST_CHOICE | {
        each.says.side_word for each in candidates["origin_latitude"]
    }
    origins = [
        each
        for each in candidates.pop("origin", [])
        if each.says.nouns or each.says.side_word in words_for_origin
    ]
    if origins:
        candidates["origin"] = origins


def _holds_times(table: Table, column: int) -> bool:
    return mostly(ANY_TIME, table.sample_of(column)[:CELLS_JUDGED])


def _doubt_stops(candidates: dict[str, list[Candidate]], taken: dict[str, int]) -> None:
    """With no "start_id" to answer it, a "stop_id" may be the stop at either end."""
    origins = candidates.get("origin", [])
    if any(each.says.side_word == "start" for each in origins):
        return
    has_origin = bool(origins) or "origin" in taken
    destinations = []
    for column, says in candidates.pop("destination", []):
        if says.side_word != "stop":
            destinations.append(Candidate(column, says))
        elif has_origin:
            destinations.append(Candidate(column, says._replace(unknown=(*says.unknown, "stop"))))
    if destinations:
        candidates["destination"] = destinations


def preference(candidate: Candidate, among: list[Candidate]) -> tuple[int, ...]:
    """A key that sorts the best first. Two candidates with one key cannot be told apart."""
    says = candidate.says
    has_stations = any(
        "station" in other.says.nouns and "dock" not in other.says.nouns for other in among
    )
    is_part_of_a_station = has_stations and "dock" in says.nouns
    is_second_choice = says.side_word not in _FIRST_CHOICE
    is_sideless = says.side_word is None
    return len(says.unknown), is_sideless, is_second_choice, is_part_of_a_station, says.kind


def of_kinds_at_both_ends(
    header: list[str], taken: dict[str, int], candidates: dict[str, list[Candidate]]
) -> dict[str, list[Candidate]]:
    """Keep the kinds of place that both ends have. Ids at one end never meet names at the other."""

    def kinds_at(end: str) -> set[int | None]:
        if end in taken:
            return {kind_of_place(header[taken[end]])}
        return {each.says.kind for each in candidates.get(end, [])}

    shared = kinds_at("origin") & kinds_at("destination")
    kept = dict(candidates)
    for end in ENDS:
        if shared and end not in taken:
            kept[end] = [each for each in candidates[end] if each.says.kind in shared]
    return kept
