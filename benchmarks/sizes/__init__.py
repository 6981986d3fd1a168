"""Students of several sizes. It trains them, so `make figures` leaves it out."""
