"""Each folder of awkward/ is an upload, and expected.json has the schools that its students get."""

import json
from pathlib import Path

import pytest

from tests.support.reading import answered, placed, previewed, read

FOLDER = Path(__file__).parent / "awkward"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("named", [True, False], ids=["by field", "by content"])
@pytest.mark.parametrize("case", EXPECTED)
def test_the_likeliest_answers_give_the_right_match(case, named):
    paths = sorted((FOLDER / case).iterdir())
    files = {p.stem if named else f"{i}{p.suffix}": p.read_bytes() for i, p in enumerate(paths)}
    right = sorted(EXPECTED[case]["schools"])
    instance, _ = answered(files)
    assert sorted(placed(instance).values()) == right
    preview = previewed(files)
    if preview.instance and sorted(placed(read(files)[0]).values()) != right:
        assert preview.questions[0].code in preview.instance.warning_codes
