"""Who has undertaken to quote an instrument: its specialists, liquidity providers and market makers."""
