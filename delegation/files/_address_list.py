"""Recipients copied from a mail program: `Ann <ann@example.org>; bob@example.org, …`."""

import re

ENTRY = re.compile(
    r"""[\s,;]*+
    ( (?: "[^"\n]*+" [ ]*+ | [^<>@;"\t\n]*+ ) < [^<>\s]++ >
    | [^\s,;<>@"|]++ @ [^\s,;<>@"|]++ )
    [\s,;]*+""",
    re.VERBOSE,
)


def split_address_list(text: str, limit: int) -> list[tuple[int, str]] | None:
    """Each recipient with its line, up to one past the limit. None if there is anything else."""
    entries: list[tuple[int, str]] = []
    position, counted, line = 0, 0, 1
    while position < len(text) and len(entries) <= limit:
        if not (entry := ENTRY.match(text, position)):
            return None
        line += text.count("\n", counted, entry.start(1))
        entries.append((line, entry[1]))
        counted, position = entry.start(1), entry.end()
    return entries
