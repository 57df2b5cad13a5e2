"""Real time series. Each is a table with a column for each variable, and its dates as the index."""

from functools import cache
from typing import Any

import pandas as pd

from benchmarks.real.sources import data


def _dated(table: pd.DataFrame, dates: Any, *columns: str) -> pd.DataFrame:
    index = pd.DatetimeIndex(pd.to_datetime(dates)).tz_localize(None).rename(None)
    dated = table[list(columns)].set_axis(index).astype(float)
    return dated[~dated.index.duplicated()].sort_index()


def _from(start: str, step: str, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    dates = pd.date_range(start, periods=len(table), freq=step)
    return _dated(table, dates, *columns)


def _counts(times: Any, step: str) -> pd.DataFrame:
    return pd.Series(1.0, pd.DatetimeIndex(times)).resample(step).sum().to_frame()


def _monthly(start: str, table: pd.DataFrame) -> pd.DataFrame:
    months = pd.period_range(start, periods=len(table), freq="M")
    return table.set_axis(months).dropna(axis=1)


@cache
def births_by_state() -> pd.DataFrame:
    births = data("mosaicData", "Birthdays").pivot_table(
        "births", index="date", columns="state", aggfunc="sum"
    )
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
    long = data("fpp3", "us_employment")
    wide = long.pivot_table("Employed", index="Month", columns="Series_ID").dropna(axis=1)
    months = pd.to_datetime(wide.index, format="%Y %b").to_period("M")
    return wide.set_axis(months).sort_index()


@cache
def house_sales() -> pd.DataFrame:
    by_city = data("ggplot2", "txhousing").pivot_table("sales", index="date", columns="city")
    return _monthly("2000-01", by_city)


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
    times = pd.to_datetime(data("carData", "MplsStops")["date"])
    return _counts(times.dt.tz_localize(None), "h")
