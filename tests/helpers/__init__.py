"""What the tests share, and the independent methods that they check against."""
