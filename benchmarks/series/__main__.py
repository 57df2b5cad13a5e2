from benchmarks.series import speed, studies, tables
from benchmarks.suite import Suite

SUITE = Suite(
    "series",
    studies.STUDIES | {"speed": speed.JOBS},
    lambda part, point: speed.measure(point) if part == "speed" else studies.measure(point),
    [tables.level, tables.calendars, tables.power, tables.speed],
)

if __name__ == "__main__":
    SUITE.main()
