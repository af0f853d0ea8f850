"""What is asked of the library, beyond a look-up."""
