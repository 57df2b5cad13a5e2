"""Pairs of real series that are unrelated, as they come from different years or places.

The second is moved onto the first one's dates by whole cycles, so that the two share their calendar.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.harness.aliases import Rng
from benchmarks.real import records
from benchmarks.real.sources import competition

#: Draws a table with columns x and y.
Pair = Callable[[Rng], pd.DataFrame]
#: One of the functions in `records`.
Record = Callable[[], pd.DataFrame]
#: For each kind of series, its period and pandas' name for its frequency.
_PERIODS = {"yearly": (1, "Y"), "quarterly": (4, "Q"), "monthly": (12, "M")}
_YEAR = pd.Timedelta("365.2425D")
_WEEK = pd.Timedelta("7D")


def from_competitions(first: str, second: str, kind: str) -> Pair:
    """Cut a few years off one of them, as series from one collection may cover the same years."""
    period, frequency = _PERIODS[kind]
    shortest = 24 if kind == "yearly" else 56

    def pair(rng: Rng) -> pd.DataFrame:
        skipped = period * rng.integers(2, 5)
        xs = competition(first, kind, shortest)
        ys = competition(second, kind, shortest + 4 * period)
        x = xs[rng.integers(len(xs))]
        y = ys[rng.integers(len(ys))][skipped:]
        length = min(len(x), len(y))
        index = pd.period_range("1980-01", periods=length, freq=frequency)
        return pd.DataFrame({"x": x[:length], "y": y[:length]}, index)

    return pair


def windows(first: Record, second: Record, length: str, cycle: pd.Timedelta) -> Pair:
    """Take a column and a stretch of each. They start a whole number of cycles apart, and do not overlap."""
    span = pd.Timedelta(length)

    def pair(rng: Rng) -> pd.DataFrame:
        xs = first()
        ys = second()
        start, shift = _start_and_shift(xs.index, ys.index, span, cycle, rng)
        x = _any_column(xs, rng)[start : start + span]
        y = _any_column(ys, rng).shift(freq=-shift)
        return pd.DataFrame({"x": x, "y": y.reindex(x.index)})

    return pair


def two_windows(record: Record, length: str, cycle: pd.Timedelta) -> Pair:
    return windows(record, record, length, cycle)


def _start_and_shift(
    x_dates: pd.Index, y_dates: pd.Index, span: pd.Timedelta, cycle: pd.Timedelta, rng: Rng
) -> tuple[pd.Timestamp, pd.Timedelta]:
    """Draw the start of x's stretch, and how much later y's starts."""
    starts = x_dates[x_dates <= x_dates[-1] - span]
    while True:
        start = starts[rng.integers(len(starts))]
        fewest_cycles = np.ceil((y_dates[0] - start) / cycle)
        most_cycles = np.floor((y_dates[-1] - span - start) / cycle)
        if fewest_cycles > most_cycles:
            continue
        shift = rng.integers(fewest_cycles, most_cycles + 1) * cycle
        # The same weekday, as near as can be to the same date.
        shift = round(shift / _WEEK) * _WEEK
        if abs(shift) > span:
            return start, shift


def _any_column(table: pd.DataFrame, rng: Rng) -> pd.Series:
    return table.iloc[:, rng.integers(table.shape[1])]


def eras(record: Record, length: int) -> Pair:
    """Take so many months of one column, and as many later months of another, from the same month on."""
    years = length // 12

    def pair(rng: Rng) -> pd.DataFrame:
        months = record()
        all_years = len(months) // 12
        x_year = rng.integers(all_years - 2 * years - 2)
        y_year = rng.integers(x_year + years + 1, all_years - years)
        x = _any_column(months, rng).iloc[12 * x_year :].head(length)
        y = _any_column(months, rng).iloc[12 * y_year :].head(length)
        return pd.DataFrame({"x": x, "y": y.to_numpy()})

    return pair


def undated(pair: Pair) -> Pair:
    return lambda rng: pair(rng).reset_index(drop=True)


def in_summer(pair: Pair) -> Pair:
    def summers(rng: Rng) -> pd.DataFrame:
        table = pair(rng)
        return table[table.index.month.isin([5, 6, 7, 8, 9])]

    return summers


#: The pairs that were in view when the filters and checks were chosen.
SEEN: dict[str, Pair] = {
    **{f"{kind}: M3 and M1 competitions": from_competitions("M3", "M1", kind) for kind in _PERIODS},
    "monthly: the same, without dates": undated(from_competitions("M3", "M1", "monthly")),
    "weekly: petrol supplied": two_windows(records.petrol, "2000D", _YEAR),
    "weekly: US births": two_windows(records.weekly_births, "1500D", _YEAR),
    "daily: US births": two_windows(records.us_births, "1100D", _YEAR),
    "daily: births in two states": two_windows(records.births_by_state, "1100D", _YEAR),
    "daily: births and train riders": windows(records.births_by_state, records.train_riders, "1100D", _YEAR),
    "daily: train riders": two_windows(records.train_riders, "1100D", _YEAR),
    "daily: temperatures, summers only": in_summer(two_windows(records.clemson, "1800D", _YEAR)),
    "daily: share prices and volumes": two_windows(records.share_prices, "730D", _YEAR),
    "hourly: electricity in Victoria": two_windows(records.victoria_demand, "28D", _WEEK),
    "hourly: electricity in Victoria and England": windows(
        records.victoria_demand, records.england, "42D", _WEEK
    ),
    "hourly: electricity and temperature, without dates": undated(
        two_windows(records.victoria, "56D", _WEEK)
    ),
    "hourly: weather in New York": two_windows(records.new_york_weather, "35D", _WEEK),
    "hourly: departures and weather, without dates": undated(
        windows(records.departures, records.new_york_weather, "28D", _WEEK)
    ),
}
#: The pairs that were first run once those were fixed.
UNSEEN: dict[str, Pair] = {
    **{f"{kind}: tourism": from_competitions("Tourism", "Tourism", kind) for kind in _PERIODS},
    "monthly: employment": eras(records.employment, 144),
    "monthly: employment, without dates": undated(eras(records.employment, 144)),
    "monthly: house sales in Texas": eras(records.house_sales, 72),
    "monthly: arrivals and departures": eras(records.travellers, 144),
    "monthly: commodity prices": eras(records.commodity_prices, 144),
    "weekly: share returns and volumes": two_windows(records.weekly_shares, "1500D", _YEAR),
    "daily: exchange rates": two_windows(records.exchange_rates, "730D", _YEAR),
    "daily: hotel bookings": two_windows(records.hotel_bookings, "120D", _WEEK),
    "hourly: police stops": two_windows(records.police_stops, "28D", _WEEK),
    "daily: temperatures in Melbourne": two_windows(records.melbourne, "900D", _YEAR),
    "daily: rain": two_windows(records.english_rain, "730D", _YEAR),
    "daily: a share index": two_windows(records.share_index, "730D", _YEAR),
    "hourly: departures": two_windows(records.departures, "28D", _WEEK),
    "hourly: calls to a bank, in office hours": two_windows(records.bank_calls, "49D", _WEEK),
    "hourly: water temperatures": two_windows(records.key_west, "28D", _WEEK),
    "hourly: pizzas sold": two_windows(records.pizzas, "28D", _WEEK),
}
