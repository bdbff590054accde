"""The classical solutions as checks that a file can describe."""
