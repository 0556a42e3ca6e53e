"""Three ways to the consensus time: direct simulation, coalescing walks, and exact solution."""
