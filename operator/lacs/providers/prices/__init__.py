"""Sources of prices. Their readings are in the currency for each MWh, and their forecast is what is published."""
