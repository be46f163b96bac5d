"""What two parties owe each other, and the instruction that carries it to the depository."""
