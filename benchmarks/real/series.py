"""Pairs of real series that are unrelated, as they come from different years or places.

The second is moved onto the first one's dates by whole cycles, so that the two share their calendar.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.real.sources import competition, data

Rng = np.random.Generator
Pair = Callable[[Rng], pd.DataFrame]
_PERIODS = {"yearly": (1, "Y"), "quarterly": (4, "Q"), "monthly": (12, "M")}


def from_competitions(first: str, second: str, kind: str) -> Pair:
    """Cut a few years off one of them, as series from one collection may cover the same years."""
    period, frequency = _PERIODS[kind]
    shortest = 24 if kind == "yearly" else 56

    def pair(rng: Rng) -> pd.DataFrame:
        skipped = period * rng.integers(2, 5)
        xs, ys = competition(first, kind, shortest), competition(second, kind, shortest + 4 * period)
        x, y = xs[rng.integers(len(xs))], ys[rng.integers(len(ys))][skipped:]
        length = min(len(x), len(y))
        index = pd.period_range("1980-01", periods=length, freq=frequency)
        return pd.DataFrame({"x": x[:length], "y": y[:length]}, index)

    return pair


def windows(
    first: Callable[[], pd.DataFrame], second: Callable[[], pd.DataFrame], length: str, unit: str
) -> Pair:
    """Take a column and a stretch of each. They start a whole number of `unit` apart, and do not overlap."""
    span, cycle = pd.Timedelta(length), pd.Timedelta(unit)

    def pair(rng: Rng) -> pd.DataFrame:
        xs, ys = first(), second()
        while True:
            start = xs.index[rng.integers(np.count_nonzero(xs.index <= xs.index[-1] - span))]
            fewest, most = ((end - start) / cycle for end in (ys.index[0], ys.index[-1] - span))
            if np.ceil(fewest) > most:
                continue
            shift = rng.integers(np.ceil(fewest), np.floor(most) + 1) * cycle
            if cycle > pd.Timedelta("300D"):
                # The same weekday, as near as can be to the same date.
                shift = round(shift / pd.Timedelta("7D")) * pd.Timedelta("7D")
            if abs(shift) > span:
                break
        x = xs.iloc[:, rng.integers(xs.shape[1])][start : start + span]
        y = ys.iloc[:, rng.integers(ys.shape[1])].shift(freq=-shift)
        return pd.DataFrame({"x": x, "y": y.reindex(x.index)})

    return pair


def eras(source: Callable[[], pd.DataFrame], length: int) -> Pair:
    """Take so many months of one column, and as many later months of another, from the same month on."""
    years = length // 12

    def pair(rng: Rng) -> pd.DataFrame:
        months = source()
        all_years = len(months) // 12
        first = rng.integers(all_years - 2 * years - 2)
        starts = 12 * np.array([first, rng.integers(first + years + 1, all_years - years)])
        x, y = (months.iloc[start : start + length, rng.integers(months.shape[1])] for start in starts)
        return pd.DataFrame({"x": x, "y": y.to_numpy()})

    return pair


def undated(pair: Pair) -> Pair:
    return lambda rng: pair(rng).reset_index(drop=True)


def in_summer(pair: Pair) -> Pair:
    return lambda rng: pair(rng).loc[lambda table: table.index.month.isin([5, 6, 7, 8, 9])]


def _dated(table: pd.DataFrame, dates: Any, *columns: str) -> pd.DataFrame:
    index = pd.DatetimeIndex(pd.to_datetime(dates)).tz_localize(None).rename(None)
    dated = table[list(columns)].set_axis(index).astype(float)
    return dated[~dated.index.duplicated()].sort_index()


def _from(start: str, step: str, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return _dated(table, pd.date_range(start, periods=len(table), freq=step), *columns)


def _counts(times: Any, step: str) -> pd.DataFrame:
    return pd.Series(1.0, pd.DatetimeIndex(times)).resample(step).sum().to_frame()


@cache
def births_by_state() -> pd.DataFrame:
    births = data("mosaicData", "Birthdays").pivot_table("births", "date", "state", "sum")
    return _dated(births, births.index, *births.columns)


@cache
def train_riders() -> pd.DataFrame:
    riders = data("modeldata", "Chicago")
    # The other stations' columns are two weeks behind.
    return _dated(riders, riders["date"], "ridership")


@cache
def clemson() -> pd.DataFrame:
    days = data("stevedata", "clemson_temps")
    return _dated(days, days["date"], "tmin", "tmax")


@cache
def share_prices() -> pd.DataFrame:
    days = data("gt", "sp500")
    return _dated(days, days["date"], "close", "volume")["1960":]


@cache
def petrol() -> pd.DataFrame:
    return _from("1991-02-08", "7D", data("fpp2", "gasoline"), "value")


@cache
def victoria() -> pd.DataFrame:
    half_hours = _from("2014-01-01", "30min", data("fpp2", "elecdemand"), "Demand", "Temperature")
    return half_hours.resample("h").mean()


def victoria_demand() -> pd.DataFrame:
    return victoria()[["Demand"]]


@cache
def england() -> pd.DataFrame:
    return _from("2000-06-05", "30min", data("forecast", "taylor"), "x").resample("h").mean()


@cache
def us_births() -> pd.DataFrame:
    days = data("mosaicData", "BirthsSSA")
    return _dated(days, days["date"], "births")


@cache
def weekly_births() -> pd.DataFrame:
    return us_births().resample("W").sum()[1:-1]


@cache
def melbourne() -> pd.DataFrame:
    return _from("1981-01-01", "D", data("quantreg", "MelTemp"), "value")


@cache
def english_rain() -> pd.DataFrame:
    days = data("texmex", "rain")
    return _from("1914-01-01", "D", days, days.columns[-1])


@cache
def new_york_weather() -> pd.DataFrame:
    hours = data("nycflights13", "weather").query("origin == 'JFK'")
    return _dated(hours, hours["time_hour"], "temp", "humid", "wind_speed", "pressure")


@cache
def departures() -> pd.DataFrame:
    flights = data("nycflights13", "flights").dropna(subset="dep_time")
    hours = pd.to_timedelta(flights["dep_time"] // 100, "h")
    return _counts(pd.to_datetime(flights[["year", "month", "day"]]) + hours, "h")


@cache
def bank_calls() -> pd.DataFrame:
    calls = data("fpp3", "bank_calls")
    return _dated(calls, calls["DateTime"], "Calls").resample("h").mean().dropna()


@cache
def key_west() -> pd.DataFrame:
    return _from("2016-10-03", "h", data("Stat2Data", "KeyWestWater"), "WaterTemp")


@cache
def pizzas() -> pd.DataFrame:
    sales = data("gt", "pizzaplace")
    return _counts(pd.to_datetime(sales["date"] + " " + sales["time"]), "h")


@cache
def share_index() -> pd.DataFrame:
    days = data("AER", "NYSESW")
    return _dated(days, days["rownames"], "dat")


@cache
def employment() -> pd.DataFrame:
    months = data("fpp3", "us_employment").pivot_table("Employed", "Month", "Series_ID").dropna(axis=1)
    return months.set_axis(pd.to_datetime(months.index, format="%Y %b").to_period("M")).sort_index()


def _monthly(start: str, table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(pd.period_range(start, periods=len(table), freq="M")).dropna(axis=1)


@cache
def house_sales() -> pd.DataFrame:
    return _monthly("2000-01", data("ggplot2", "txhousing").pivot_table("sales", "date", "city"))


@cache
def travellers() -> pd.DataFrame:
    return _monthly("1976-01", data("fpp2", "departures").drop(columns="rownames"))


@cache
def commodity_prices() -> pd.DataFrame:
    return _monthly("1960-01", data("stevedata", "commodity_prices").drop(columns=["rownames", "date"]))


@cache
def weekly_shares() -> pd.DataFrame:
    return _from("1990-02-09", "7D", data("ISLR", "Weekly"), "Today", "Volume")


@cache
def exchange_rates() -> pd.DataFrame:
    days = data("Ecdat", "Garch")
    dates = pd.to_datetime(days["date"].astype(str), format="%y%m%d")
    return _dated(days, dates, "dm", "bp", "cd", "dy", "sf")


@cache
def hotel_bookings() -> pd.DataFrame:
    prices = data("modeldata", "hotel_rates").groupby("arrival_date")["avg_price_per_room"]
    days = prices.agg(["size", "mean"])
    return _dated(days, days.index, "size", "mean")


@cache
def police_stops() -> pd.DataFrame:
    return _counts(pd.to_datetime(data("carData", "MplsStops")["date"]).dt.tz_localize(None), "h")


_YEAR = "365.2425D"
#: The pairs that were in view when the filters and checks were chosen.
SEEN: dict[str, Pair] = {
    **{f"{kind}: M3 and M1 competitions": from_competitions("M3", "M1", kind) for kind in _PERIODS},
    "monthly: the same, without dates": undated(from_competitions("M3", "M1", "monthly")),
    "weekly: petrol supplied": windows(petrol, petrol, "2000D", _YEAR),
    "weekly: US births": windows(weekly_births, weekly_births, "1500D", _YEAR),
    "daily: US births": windows(us_births, us_births, "1100D", _YEAR),
    "daily: births in two states": windows(births_by_state, births_by_state, "1100D", _YEAR),
    "daily: births and train riders": windows(births_by_state, train_riders, "1100D", _YEAR),
    "daily: train riders": windows(train_riders, train_riders, "1100D", _YEAR),
    "daily: temperatures, summers only": in_summer(windows(clemson, clemson, "1800D", _YEAR)),
    "daily: share prices and volumes": windows(share_prices, share_prices, "730D", _YEAR),
    "hourly: electricity in Victoria": windows(victoria_demand, victoria_demand, "28D", "7D"),
    "hourly: electricity in Victoria and England": windows(victoria_demand, england, "42D", "7D"),
    "hourly: electricity and temperature, without dates": undated(windows(victoria, victoria, "56D", "7D")),
    "hourly: weather in New York": windows(new_york_weather, new_york_weather, "35D", "7D"),
    "hourly: departures and weather, without dates": undated(
        windows(departures, new_york_weather, "28D", "7D")
    ),
}
#: The pairs that were first run once those were fixed.
UNSEEN: dict[str, Pair] = {
    **{f"{kind}: tourism": from_competitions("Tourism", "Tourism", kind) for kind in _PERIODS},
    "monthly: employment": eras(employment, 144),
    "monthly: employment, without dates": undated(eras(employment, 144)),
    "monthly: house sales in Texas": eras(house_sales, 72),
    "monthly: arrivals and departures": eras(travellers, 144),
    "monthly: commodity prices": eras(commodity_prices, 144),
    "weekly: share returns and volumes": windows(weekly_shares, weekly_shares, "1500D", _YEAR),
    "daily: exchange rates": windows(exchange_rates, exchange_rates, "730D", _YEAR),
    "daily: hotel bookings": windows(hotel_bookings, hotel_bookings, "120D", "7D"),
    "hourly: police stops": windows(police_stops, police_stops, "28D", "7D"),
    "daily: temperatures in Melbourne": windows(melbourne, melbourne, "900D", _YEAR),
    "daily: rain": windows(english_rain, english_rain, "730D", _YEAR),
    "daily: a share index": windows(share_index, share_index, "730D", _YEAR),
    "hourly: departures": windows(departures, departures, "28D", "7D"),
    "hourly: calls to a bank, in office hours": windows(bank_calls, bank_calls, "49D", "7D"),
    "hourly: water temperatures": windows(key_west, key_west, "28D", "7D"),
    "hourly: pizzas sold": windows(pizzas, pizzas, "28D", "7D"),
}
