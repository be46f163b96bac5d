"""Market control: the live board, and the measures that supervision takes from it."""
