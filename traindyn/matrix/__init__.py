"""Speed-acceleration distribution matrices."""
