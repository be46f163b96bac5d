#!/usr/bin/env python
"""The same as the `mezzanotte` command."""

from portal.runtime.cli import main

if __name__ == "__main__":
    main()
