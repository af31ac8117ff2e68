from decimal import Decimal
from fractions import Fraction

from django import forms
from django.utils.translation import gettext_lazy as _


class WeightForm(forms.Form):
    weight = forms.DecimalField(
        label=_("Weight"),
        initial=Decimal(1),
        max_digits=16,
        decimal_places=6,
        widget=forms.NumberInput({"step": "any"}),
        help_text=_("How many votes this member has. Up to six decimals."),
    )

    def clean_weight(self) -> Fraction:
        return Fraction(self.cleaned_data["weight"])


class IdentityForm(forms.Form):
    name = forms.CharField(
        label=_("Name"),
        max_length=150,
        required=False,
        help_text=_("Other members see the name, but never the address."),
    )
    email = forms.EmailField(label=_("Email address"))


class NewMemberForm(IdentityForm, WeightForm):
    field_order = ["email", "name", "weight"]

    invite = forms.BooleanField(label=_("Send an invitation"), required=False, initial=True)


class ErasureForm(forms.Form):
    understood = forms.BooleanField(label=_("I understand that this cannot be undone"))
