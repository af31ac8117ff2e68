"""Read a response as a person would."""

import html
import re


def main_text(response):
    """The words of a page's main part, or of a fragment, on one line."""
    markup = response.text
    if found := re.search(r"<main.*</main>", markup, re.DOTALL):
        markup = found[0]
    markup = re.sub(r"</?(strong|a|span|time)\b[^>]*>", "", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())
