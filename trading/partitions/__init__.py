"""Which sequencer holds each instrument, and moves between them."""
