# Reads the exported Stan CSV files with rstan, and checks the summaries of the package
# posterior against rtolab's own.
suppressMessages(library(posterior))
invisible(suppressMessages(loadNamespace("rstan")))
options(warn = 2)

files <- function(experiment, stem, point = 0) sprintf("results/%s/point%d_%s_%d.csv", experiment, point, stem, 1:3)
draws_of <- function(fit) as_draws_array(as.array(fit))
same <- function(theirs, ours) stopifnot(isTRUE(all.equal(as.numeric(unlist(theirs)), ours, tolerance = 1e-8)))

ours <- read.csv("results/elliptic/posterior.csv")
draws <- subset_draws(draws_of(rstan::read_stan_csv(files("elliptic", "draws"))), "kappa")
stopifnot(nchains(draws) == 3, niterations(draws) == 601, identical(variables(draws), ours$name))
theirs <- summarise_draws(draws, "mean", "sd", "quantile2", "rhat", "ess_bulk", "ess_tail")
same(theirs$mean, ours$mean)
same(theirs$sd, ours$sd)
same(theirs$q5, ours$q05)
same(theirs$rhat, ours$rhat)
same(theirs$ess_bulk, ours$ess_bulk)
same(theirs$ess_tail, ours$ess_tail)

proposals <- rstan::read_stan_csv(files("elliptic", "proposals"))
log_weights <- as.matrix(proposals, "log_weight__")[, 1]
w <- exp(log_weights - max(log_weights))
same(colSums(w * as.matrix(proposals, "kappa")) / sum(w), ours$weighted_mean)

# The comments lead from each column back to the user's name.
for (point in 0:2) {
  ours <- read.csv("results/names/posterior.csv")
  ours <- ours[ours$point == point, ]
  paths <- files("names", "draws", point)
  fit <- rstan::read_stan_csv(paths)
  columns <- setdiff(names(fit), c("moved__", "lp__"))
  renamed <- strsplit(grep("^# Column .* is ", readLines(paths[1]), value = TRUE), " ")
  restored <- replace(columns, match(sapply(renamed, `[`, 3), columns), sapply(renamed, function(words) URLdecode(words[5])))
  stopifnot(identical(restored, ours$name), all(as.matrix(fit, "lp__") < 0))
  if (point < 2) same(colMeans(as.matrix(fit, columns)), ours$mean) # pCN's means are of every step
  sampler <- do.call(rbind, rstan::get_sampler_params(fit, inc_warmup = FALSE))
  same(mean(sampler[, "accept_stat__"]), read.csv("results/names/summary.csv")$acceptance[point + 1])
  if (point == 1) stopifnot(sampler[, "n_leapfrog__"] >= pmax(1, 2^sampler[, "treedepth__"] - 1), sampler[, "treedepth__"] < 10)
}
