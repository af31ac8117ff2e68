from fractions import Fraction

import pytest

from delegation.templatetags.amounts import percent, weight


@pytest.mark.parametrize(
    ("amount", "text"),
    [("0", "0"), ("1200", "1,200"), ("7/4", "1.75"), ("7/3", "≈ 2.33"), ("1/3000", "< 0.01")],
)
def test_a_weight_says_when_it_is_rounded(amount, text):
    assert weight(Fraction(amount)) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [("0", "0%"), ("1", "100%"), ("1/3", "33.3%"), ("1e-9", "< 0.1%"), ("0.99999", "> 99.9%")],
)
def test_only_nothing_is_0_percent_and_only_everything_100(share, text):
    assert percent(Fraction(share)) == text
