"""What every other part uses: errors, limits, arrays, parameters, the frame set and results."""
