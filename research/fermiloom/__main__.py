"""`python -m fermiloom` is the `fermiloom` command."""

from fermiloom.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
