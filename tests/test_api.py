import pytest

import fem_coax
from fem_coax import InputError, Line


@pytest.mark.parametrize(
    "call",
    [
        lambda: fem_coax.cross_check(2),
        lambda: fem_coax.refine(2),
        lambda: fem_coax.check_mesh("a.msh", 2),
        lambda: fem_coax.write_mesh(2, "a.msh"),
        lambda: fem_coax.at_frequency(2, 1e9),
        lambda: fem_coax.gci([(1, 1), (2, 2), (4, 6)], 2),
    ],
)
def test_a_bare_ratio_in_place_of_a_line_is_bad_input(call):
    with pytest.raises(InputError, match="expected a Line"):
        call()


def test_results_that_are_not_numbers_or_pairs_are_bad_input():
    with pytest.raises(InputError, match="pairs"):
        fem_coax.gci([1, 2, 3])
    with pytest.raises(InputError, match="must be a number"):
        fem_coax.testing.assert_close(None, Line.from_ratio(2), rtol=1e-3)
