# irace with its defaults, and the t-test that its guide advises where the mean is to be least.
# Arguments: a folder with the space, the runs, the seed, and the number of instances.
suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
setwd(given[1])
answers <- file("stdin", "r")
parameters <- readParameters("parameters.txt", digits = 8)
spelt <- function(values) paste0(parameters$names, "=", unlist(values[parameters$names]), collapse = " ")

ask <- function(experiments, ...) {
  for (run in experiments) cat("\nRUN", run$instance, run$seed, spelt(run$configuration), "\n")
  flush(stdout())
  lapply(as.numeric(readLines(answers, length(experiments))), function(cost) list(cost = cost, time = NA))
}

scenario <- defaultScenario(list(
  targetRunner = function(...) NULL, targetRunnerParallel = ask, instances = seq_len(as.integer(given[4])) - 1L,
  maxExperiments = as.integer(given[2]), seed = as.integer(given[3]), testType = "t-test", digits = 8,
  forbiddenFile = "forbidden.txt", configurationsFile = "start.txt", logFile = ""
))
elites <- irace(scenario, parameters)
cat("\nBEST", spelt(elites[1, ]), "\n")
