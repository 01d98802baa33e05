"""CarbonScaledCronJob: observe, plan, apply."""
