"""What a summary with one row for each series says of its estimate."""

STATUSES = ("ok", "few_cases", "too_few_periods", "stale", "surge")
