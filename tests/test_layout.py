"""The rules of the layout that import-linter cannot check."""

from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("bridge", "optimizer", "salpbus", "scenarios", "studies", "sumo_net", "tests")
MAX_MODULES = 30


def test_no_folder_holds_over_30_modules():
    counts = Counter(path.parent for name in FOLDERS for path in (ROOT / name).rglob("*.py"))
    [(fullest, count)] = counts.most_common(1)
    assert count <= MAX_MODULES, f"split {fullest} by job"


def test_the_folders_of_the_tests_mirror_those_of_the_source():
    tests = ROOT / "tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []
