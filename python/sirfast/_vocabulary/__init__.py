"""What words mean: column names, dates, numbers and places. Pure functions and tables."""
