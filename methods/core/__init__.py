"""What a method is declared with: cells, checks, charts, rounding and units."""
