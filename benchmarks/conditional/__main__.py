from benchmarks.conditional import speed, studies
from benchmarks.conditional.tables import tables
from benchmarks.harness.suite import Suite

SUITE = Suite("conditional", {**studies.PARTS, "speed": speed.PART}, tables)

if __name__ == "__main__":
    SUITE.main()
