"""What every folder needs: array types, compiled kernels, argument checks and time units."""
