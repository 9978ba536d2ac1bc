"""Each guideline's rules and budget builders, on plain values."""
