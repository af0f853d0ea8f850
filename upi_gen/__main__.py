"""`python -m upi_gen`, the same as `upi-gen`."""

from upi_gen.cli import main

if __name__ == "__main__":
    main()
