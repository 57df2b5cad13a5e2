from benchmarks.conditional import speed, studies, tables
from benchmarks.suite import Suite

SUITE = Suite(
    "conditional",
    studies.STUDIES | {"speed": speed.JOBS},
    lambda part, point: speed.measure(point) if part == "speed" else studies.measure(point),
    [
        tables.level,
        tables.level_large,
        tables.local,
        tables.hard,
        tables.unforeseen,
        tables.few_rows,
        tables.power,
        tables.speed,
    ],
)

if __name__ == "__main__":
    SUITE.main()
