from django import forms
from django.utils.translation import gettext_lazy as _


class TokenForm(forms.Form):
    name = forms.CharField(
        label=_("What is the token for?"),
        help_text=_("A few words, so that you recognise it in this list later."),
        max_length=100,
    )
