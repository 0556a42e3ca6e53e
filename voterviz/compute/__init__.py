"""Machinery that knows no physics: kernels, random numbers, sliced work, threads and limits."""
