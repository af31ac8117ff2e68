"""The rule on files, with names in place of numbers: the parts of `liquidsite resolve`."""
