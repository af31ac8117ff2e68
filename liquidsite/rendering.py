from django.forms.renderers import TemplatesSetting


class FormRenderer(TemplatesSetting):
    """Every `{{ form }}` gets an error summary, and hints and errors tied to their fields."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
