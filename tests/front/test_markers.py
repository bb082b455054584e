"""A test that needs an outside program, and does not say so, fails even where the program is installed."""

import pytest
from support.tools import program

import lbreport as lb


@pytest.mark.parametrize("name", ["Rscript", "chromium", "pdflatex", "soffice"])
def test_an_unmarked_test_gets_no_program(name):
    with pytest.raises(pytest.fail.Exception, match="Mark it"):
        program(name)


def test_an_unmarked_test_cannot_reach_r_through_the_library():
    with pytest.raises(lb.RUnavailableError):
        lb.crosscheck(lb.fit("windshield", "gamma"))
