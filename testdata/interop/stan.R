# Reads the exported Stan CSV files with the package posterior, and holds its
# summaries against rtolab's own.
suppressMessages(library(posterior))

read_chains <- function(stem) {
  chains <- lapply(1:3, function(chain) {
    draws <- read.csv(sprintf("results/e/point0_%s_%d.csv", stem, chain), comment.char = "#")
    names(draws) <- sub("\\.(\\d+)$", "[\\1]", names(draws))
    as_draws_df(draws)
  })
  bind_draws(chains, along = "chain")
}
same <- function(theirs, ours) stopifnot(isTRUE(all.equal(as.numeric(unlist(theirs)), ours, tolerance = 1e-8)))

ours <- read.csv("results/e/posterior.csv")
draws <- subset_draws(read_chains("draws"), "kappa")
stopifnot(nchains(draws) == 3, niterations(draws) == 601, identical(variables(draws), ours$name))
theirs <- summarise_draws(draws, "mean", "sd", "quantile2", "rhat", "ess_bulk", "ess_tail")
same(theirs$mean, ours$mean)
same(theirs$sd, ours$sd)
same(theirs$q5, ours$q05)
same(theirs$rhat, ours$rhat)
same(theirs$ess_bulk, ours$ess_bulk)
same(theirs$ess_tail, ours$ess_tail)

proposals <- read_chains("proposals")
w <- exp(proposals$log_weight__ - max(proposals$log_weight__))
w <- w / sum(w)
same(colSums(w * unclass(as_draws_matrix(subset_draws(proposals, "kappa")))), ours$weighted_mean)
