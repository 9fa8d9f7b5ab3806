import pandas as pd

from tools.south_australia import RESULTS, compute


def test_the_stored_results_are_what_the_downloads_give(samples):
    pd.testing.assert_frame_equal(compute(samples), pd.read_csv(RESULTS), rtol=0, atol=0.0051)
