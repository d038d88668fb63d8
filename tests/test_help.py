"""What `help` shows: a signature that can be read, and examples that run."""

import doctest
import inspect
import pydoc
import typing

import pytest

import logspline_nb as ls
from logspline_nb.shape.pmle import PMLE

FUNCTIONS = [ls.fit, ls.pmle, PMLE.smooth, ls.read_table, ls.Table.numbers, ls.Band, ls.Fit.band]
FUNCTIONS += [ls.Interval, ls.Fit.confint, ls.Fit.significant_modes]
FUNCTIONS += [ls.Sample.binned, ls.Sample.intervals, ls.Distribution.pdf]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_no_annotation_is_spelt_out(function):
    signature = str(inspect.signature(function))
    assert "numpy." not in signature and "logspline_nb." not in signature
    assert typing.get_type_hints(function)


def test_the_help_of_fit_opens_with_a_short_signature():
    first = pydoc.plain(pydoc.render_doc(ls.fit)).splitlines()[2]
    assert first.startswith("fit(data, *, bounds=(None, None), method='stepwise',")
    assert len(first) < 240
    assert [*inspect.signature(ls.fit).parameters, "return"] == [*typing.get_type_hints(ls.fit)]


def test_the_examples_of_fit_run():
    (examples,) = doctest.DocTestFinder().find(ls.fit, globs={})
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed
