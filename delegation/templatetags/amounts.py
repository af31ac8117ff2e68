"""Exact amounts, written for people. A rounded one never passes for exact, nor for nothing."""

from decimal import Decimal
from fractions import Fraction

from django import template
from django.utils.formats import number_format
from django.utils.translation import gettext as _

register = template.Library()

_WEIGHT_DECIMALS = 6


@register.filter
def weight(amount: Fraction | int) -> str:
    """A number of votes: "1,204", "1.75", "≈ 2.33" or "< 0.01"."""
    if (amount * 10**_WEIGHT_DECIMALS).denominator == 1:
        return decimal_text(amount, _WEIGHT_DECIMALS)
    if amount < Fraction(1, 100):
        return f"< {decimal_text(Fraction(1, 100), 2)}"
    return f"≈ {decimal_text(amount, 2)}"


@register.filter
def percent(share: Fraction | int) -> str:
    """A share of a whole: "50%", "33.3%", "< 0.1%" or "> 99.9%"."""
    step = Fraction(1, 1000)
    shown = min(max(share, step), 1 - step) if 0 < share < 1 else share
    sign = "< " if share < shown else "> " if share > shown else ""
    return sign + _("%(number)s%%") % {"number": decimal_text(shown * 100, 1)}


def decimal_text(amount: Fraction | int, decimals: int) -> str:
    """Round to at most so many decimals, and write that in the reader's language."""
    whole, rest = divmod(round(amount * 10**decimals), 10**decimals)
    digits = f"{whole}.{rest:0{decimals}}".rstrip("0").rstrip(".")
    return number_format(Decimal(digits), force_grouping=True)
