"""Dates and clock times, as exports spell them."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from capviewer.formats.text import folded

DAY_S = 86400
UNKNOWN_DATE = date(1985, 1, 1)
"""What EDF writes for a date that is withheld."""

_MONTHS = (
    "jan|gen|ene",
    "feb|fev",
    "mar|mrz|maer",
    "apr|avr|abr",
    "may|mai|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|dic",
)
_TIME = re.compile(
    r"(?:^|(?<=[\sT-]))(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,:](\d{1,9}))?)?"
    r"|\.(\d\d)\.(\d\d)(?:[.,](\d{1,9}))?)"
    r"\s*(?:([ap])\.?\s?m\.?)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_TIME_FIRST = re.compile(r"(\d\d?:\d\d:\d\d) (\d+[./-]\d+[./-]\d+)")
_RANGE = re.compile(r"(.*\d:\d\d:\d\d(?:[.,]\d+)?)\s*-\s*(\d\d?:\d\d:\d\d(?:[.,]\d+)?)")
_ELAPSED = re.compile(r"(?:(\d{1,3}):)?(\d{1,5}):([0-5]\d(?:[.,]\d{1,9})?)")


class Stamp(NamedTuple):
    dates: tuple[date, ...]  # every reading of the date, day first to begin with; none if absent
    time_s: float  # from midnight
    has_meridiem: bool = False
    zone_s: int | None = None  # how far its clock is ahead of UTC, where it says so


def is_placeholder(day: date) -> bool:
    """Public databases and anonymisers move dates to the first of January."""
    return (day.month, day.day) == (1, 1)


@lru_cache(maxsize=8192)  # a cell is looked at several times
def parse_stamp(text: str) -> Stamp | None:
    """A time of day, perhaps after a date. Of a range, its start."""
    if len(text) > 80:
        return None
    if span := _RANGE.fullmatch(text):
        text = span[1]
    if swapped := _TIME_FIRST.fullmatch(text):
        text = f"{swapped[2]} {swapped[1]}"
    found = _TIME.search(text)
    if found is None:
        return None
    hour, minute = int(found[1]), int(found[2] or found[5])
    second = float(f"{found[3] or found[6] or 0}.{found[4] or found[7] or 0}")
    if found[8]:
        hour = hour % 12 + (12 if found[8].lower() == "p" else 0)
    before = text[: found.start()].strip(" -,T")
    dates = possible_dates(before)
    if minute > 59 or second >= 60 or (before and not dates and before.strip("0./-")):
        return None
    return Stamp(dates, 3600 * hour + 60 * minute + second, bool(found[8]), _zone_s(found[9]))


def _zone_s(zone: str | None) -> int | None:
    if zone is None:
        return None
    digits = re.sub(r"\D", "", zone) or "0000"
    return (3600 * int(digits[:2]) + 60 * int(digits[2:])) * (-1 if "-" in zone else 1)


def range_length_s(text: str) -> float | None:
    """How long a range such as 23:59:58,000-00:00:04,500 lasts."""
    found = _RANGE.fullmatch(text[:80]) if "-" in text else None
    first, last = map(parse_stamp, found.groups()) if found else (None, None)
    return round((last.time_s - first.time_s) % DAY_S, 6) if first and last else None


def parse_elapsed(text: str) -> float | None:
    """Seconds from h:mm:ss or from m:ss, with any fraction."""
    if found := _ELAPSED.fullmatch(text):
        return 3600 * int(found[1] or 0) + 60 * int(found[2]) + float(found[3].replace(",", "."))
    return None


def at(day: date, time_s: float) -> datetime:
    return datetime.combine(day, time()) + timedelta(seconds=time_s)


def moments_of(stamp: Stamp | None) -> tuple[datetime, ...]:
    """Every moment that a stamp can mean."""
    return tuple(at(day, stamp.time_s) for day in stamp.dates or (UNKNOWN_DATE,)) if stamp else ()


def seconds_after(start: datetime, time_of_day_s: float) -> float:
    """When the clock next shows a time. Up to two hours before `start` counts as before it."""
    return (time_of_day_s - (start - at(start.date(), 0)).total_seconds() + 7200) % DAY_S - 7200


def unwrapped(times_s: Sequence[float]) -> list[float]:
    """Times of day on one line across midnight."""
    times = np.array(times_s)
    followed = np.unwrap(times, period=DAY_S)
    if (np.diff(followed) > -3700).all():
        return followed.tolist()
    # The rows are not in time order: the night begins after the longest stretch with none.
    ordered = np.sort(times % DAY_S)
    begin = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - DAY_S))]
    return (begin + (times - begin) % DAY_S).tolist()


@lru_cache(maxsize=1024)
def possible_dates(text: str) -> tuple[date, ...]:
    """Every date that the text can mean. With dots the day comes first; with slashes, either."""
    words = folded(text[:80])
    numbers = re.findall(r"\d+", words)
    named = [n for n, names in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z])({names})", words)]
    if named and len(numbers) == 2:
        day, year = sorted(numbers, key=lambda number: len(number) == 4)
        readings = [(year, str(named[-1]), day)]
    elif re.fullmatch(r"(19|20)\d{6}", words):
        readings = [(words[:4], words[4:6], words[6:])]
    elif len(numbers) != 3 or re.search(r"[^\d\s./-]", words):
        return ()
    elif len(numbers[0]) == 4:
        readings = [(numbers[0], numbers[1], numbers[2])]
    else:
        first, second, year = numbers
        readings = [(year, second, first), (year, first, second)]
    dates = tuple(dict.fromkeys(filter(None, (_date(*reading) for reading in readings))))
    return dates[:1] if "." in words else dates


def _date(year: str, month: str, day: str) -> date | None:
    try:
        full = int(year) if len(year) > 2 else int(year) + (1900 if int(year) >= 85 else 2000)
        return date(full, int(month), int(day)) if 1890 < full < 2200 else None
    except (ValueError, OverflowError):
        return None
