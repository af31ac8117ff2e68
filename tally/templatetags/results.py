from django import template

from tally.result_table import votes_text

register = template.Library()
register.filter("votes", votes_text)
