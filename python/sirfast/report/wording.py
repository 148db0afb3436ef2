"""What the report and the workbook tell their reader."""

LIMITS = (
    (
        "The universal rule is an identity.",
        "Any counts that are small beside the population lie on its line, so a good fit is no "
        "evidence for the SIR model.",
    ),
    (
        "25% is not a vaccination target.",
        "The mass-immunity regime starts there because of a first-order approximation, whatever "
        "the disease. The usual threshold is 1 − 1/R₀.",
    ),
    (
        "Whole-history rates say little about the present.",
        "β, γ and the herd index average everything since the first case, and an onset does not "
        "mean that the epidemic is over.",
    ),
    (
        "These are reported counts.",
        "Changes in testing and reporting look like changes in the epidemic.",
    ),
)

# The problems that spoil a region's results, with what each means for them.
SERIOUS = {
    "recovered_never_reported": (
        "No recoveries reported",
        "Cases stay active for ever, so β and γ are too low.",
    ),
    "recovered_stopped": (
        "Recoveries stopped",
        "Active cases pile up from then on, so β and γ are too low.",
    ),
    "slow_removal": (
        "Removal too slow to believe",
        "A case seems to last over 60 days, so β and γ are too low.",
    ),
    "late_start": ("The first cases are missing", "Whole-history β and γ are too high."),
    "no_population": ("No population", "There is no β, fit or herd index."),
    "impossible_counts": (
        "Impossible counts",
        "Negative counts, more removals than cases, or more cases than people. Those rows were skipped.",
    ),
    "too_few_points": ("Too few points", "There is no fit."),
}
MINOR = {
    "missing_value": ("Blanks", "Skipped, or filled from the row before."),
    "count_decreased": ("A count fell", "Used as reported."),
    "backlog": ("A backlog in one report", "Used as reported."),
    "date_gap": ("Gaps in the dates", "Bridged."),
    "duplicate_row": ("Duplicate rows", "Used once."),
}
LAG_INSTEAD = "A fixed lag was used instead, so γ is assumed, not measured."
