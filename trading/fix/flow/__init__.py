"""Orders, quotes, requests and negotiated trades over FIX, and their reports, which all come from the journal."""
