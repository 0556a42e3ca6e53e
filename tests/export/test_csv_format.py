import io

import pandas as pd
import pytest
from small_results import KINDS, fresh, saved

from voterviz.export import to_csv


def read_back(result):
    return pd.read_csv(io.BytesIO(to_csv(result).encode()))


@pytest.mark.parametrize("kind", KINDS)
def test_pandas_reads_the_same_table(kind):
    table, expected = read_back(fresh(kind)), fresh(kind).to_dataframe()
    assert list(table) == list(expected)
    pd.testing.assert_frame_equal(table, expected.astype(table.dtypes), rtol=1e-12)


def test_the_columns_of_a_run():
    assert to_csv(fresh("run")).startswith("t,omega,rho,rho_3,rho_4\r\n0.0,")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1"])
def test_text_is_never_a_formula(text):
    result = saved("consensus").model_copy(update={"start": text, "mean_time": -2.0})
    first = read_back(result).iloc[0]
    assert first["start"].startswith("'")
    assert first["mean_time"] == -2


def test_accents_get_the_mark_that_excel_needs():
    result = saved("consensus").model_copy(update={"start": 'Zoë, "ν"'})
    assert to_csv(result).startswith("\ufeff")
    assert read_back(result)["start"][0] == 'Zoë, "ν"'
