import random

import numpy as np
import pytest

from delegation.files import _distinct


@pytest.mark.parametrize("mixer", [_distinct.MIXER, np.uint64(0)], ids=["hashed", "all collide"])
@pytest.mark.parametrize("size", [0, 1, 16, 500])
def test_cells_are_numbered_as_a_dictionary_would(monkeypatch, mixer, size):
    monkeypatch.setattr(_distinct, "MIXER", mixer)
    monkeypatch.setattr(_distinct, "BLOCK", 16)
    draw = random.Random(size)
    cells = ["x" * draw.randrange(20) + draw.choice(["", "a", "ë", "👍"]) for _ in range(size)]
    text = "".join(cell + _distinct.END for cell in cells)
    values, codes = _distinct.distinct(_distinct.Cells.joined(text))
    assert values == list(dict.fromkeys(cells))
    assert [values[code] for code in codes] == cells
