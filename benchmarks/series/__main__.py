from benchmarks.harness.suite import Suite
from benchmarks.series import speed, studies
from benchmarks.series.tables import tables

SUITE = Suite("series", {**studies.PARTS, "speed": speed.PART}, tables)

if __name__ == "__main__":
    SUITE.main()
