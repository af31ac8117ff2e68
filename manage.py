#!/usr/bin/env python
from liquidsite.cli import main

if __name__ == "__main__":
    main()
