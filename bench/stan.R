# Stan's side of the comparison.

# Returns the compiled program with the CPU seconds that compiling took. Both are kept
# in the folder until the program, rstan or the compiler's flags change.
compile_stan <- function(folder) {
  flags <- "CXX14FLAGS = -O3 -w" # -O3 is CmdStan's default
  identity <- list(readLines("bench/peers.stan"), packageVersion("rstan"), R.version.string, flags)
  path <- file.path(folder, "stan.rds")
  if (file.exists(path)) {
    kept <- readRDS(path)
    if (identical(kept$identity, identity)) return(kept)
  }
  message("Compiling the Stan program, which takes a minute or more.")
  makevars <- tempfile()
  writeLines(flags, makevars)
  Sys.setenv(R_MAKEVARS_USER = makevars)
  # Debian's BH has no headers of its own: the compiler finds the system's Boost.
  time <- system.time(model <- rstan::stan_model("bench/peers.stan", boost_lib = tempdir()))
  compiled <- list(identity = identity, model = model, seconds = cpu_seconds(time))
  saveRDS(compiled, path)
  compiled
}

cpu_seconds <- function(time) sum(time[c("user.self", "sys.self", "user.child", "sys.child")])

# Runs Stan with its default warm-up, from rtolab's MAP point at no charge.
run_stan <- function(model, problem, ours, metric) {
  start <- lapply(problem$blocks, function(names) as.array(ours$map[match(names, ours$name)]))
  fit <- suppressWarnings(rstan::sampling(
    model, problem$stan, chains = chains, warmup = 1000, iter = 1000 + draws, init = rep(list(start), chains),
    control = list(metric = metric), seed = 1, cores = 1, refresh = 0
  ))
  stopifnot(fit@mode == 0, ncol(fit) == chains)
  sample <- posterior::as_draws_array(as.array(fit, pars = names(problem$blocks)))
  theirs <- posterior::summarise_draws(sample, "mean", "sd", mcse = posterior::mcse_mean, "mcse_sd", "ess_bulk")
  theirs <- data.frame(name = unlist(problem$blocks), lapply(theirs[-1], as.numeric))
  # Stan's own clock leaves out R. In Stan 2.21 it is CPU time; where it is wall time, keep the machine idle.
  seconds <- colSums(rstan::get_elapsed_time(fit))
  list(posterior = theirs, sampling = seconds[["sample"]], setup = seconds[["warmup"]], divergent = rstan::get_num_divergent(fit))
}
