"""`python -m lsfea`, for when the scripts folder is not on the path."""

from lsfea.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
