"""Nowcasts, forecasts, backtests and scores."""
