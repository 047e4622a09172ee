"""What every other package needs: compilation, SIMD lanes, argument checks, fixed hashing."""
