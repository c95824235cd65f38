"""ICU signals and the decisions on their alarms, after Sadr et al. (2015)."""
