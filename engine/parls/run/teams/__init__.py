"""The ways to run islands: in this process, in ranks that it launches, or in its own MPI job."""
