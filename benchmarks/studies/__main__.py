import sys
from importlib import import_module

STUDIES = (
    "moment_ratios",
    "ratio_tests",
    "gjr",
    "group_t",
    "predictability",
    "diagnose",
    "headlines",
    "patterns",
    "recipes",
    "breaks",
    "compare",
    "random_walk",
    "traits",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(STUDIES):
        sys.exit(f"No study is called {', '.join(unknown)}. Choose from {', '.join(STUDIES)}.")
    for name in sys.argv[1:] or STUDIES:
        import_module(f"benchmarks.studies.{name}").main()
