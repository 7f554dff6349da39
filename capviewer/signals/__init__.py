"""A recording's channels, derivations and montages, filters, and what the EEG shows."""
