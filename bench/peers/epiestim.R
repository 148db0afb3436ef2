# Usage: Rscript epiestim.R INCIDENCE.csv OUTPUT.csv. Prints the median seconds of one estimate.
suppressMessages(library(EpiEstim))
paths <- commandArgs(trailingOnly = TRUE)
incidence <- read.csv(paths[1])$incidence
config <- make_config(mean_si = 4.7, std_si = 2.9)
estimate <- function() {
  suppressMessages(suppressWarnings(estimate_R(incidence, "parametric_si", config = config)))
}
write.csv(estimate()$R, paths[2])
cat(median(replicate(7, system.time(estimate())[["elapsed"]])))
