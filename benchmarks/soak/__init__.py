"""`make soak`: random faults under steady load, and then a check that nothing was lost."""
