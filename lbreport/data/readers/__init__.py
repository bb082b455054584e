"""From the bytes of a file to the wanted columns of its table."""
