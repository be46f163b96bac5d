"""Prices, trades, trading status and the list of instruments, over FIX. docs/fix-market-data.md gives the messages."""
