import pytest

import voterviz


@pytest.mark.parametrize("verb", [voterviz.run, voterviz.info, voterviz.consensus])
def test_our_own_table_is_not_misread_as_a_network(tmp_path, verb):
    path = verb("karate", seed=1).save(tmp_path / "result.csv")
    with pytest.raises(voterviz.InputError, match="table of voterviz results"):
        voterviz.read_network(path)
