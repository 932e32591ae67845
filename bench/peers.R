# Prints the table of bench/peers, which calls it with the ODE's data file and a pattern.
source("bench/problems.R")
source("bench/stan.R")
chains <- 4
draws <- 1000
# Of some 70 comparisons between equal posteriors, one exceeds this once in 2,000 runs.
agreement <- 4.5

output_of <- function(command, ...) {
  output <- suppressWarnings(system2(command, shQuote(c(...)), stdout = TRUE, stderr = TRUE))
  if (!is.null(attr(output, "status"))) stop(paste(c(command, output), collapse = "\n"), call. = FALSE)
  output
}

row <- function(problem, peer, ours, theirs, rest = rep("", 5)) {
  c(problem, peer, microseconds(ours), microseconds(theirs), sprintf("%.1f", theirs / ours), rest)
}
microseconds <- function(seconds) format(signif(1e6 * seconds, 3), big.mark = ",", scientific = FALSE)

pde_rows <- function() {
  numpy <- read.table(text = output_of("/usr/bin/python3", "-B", "bench/baseline/bench.py"), row.names = 1)
  against <- function(problem, baseline, package, benchmark, unit = "ns/op") {
    lines <- output_of("go", "test", "-run", "^$", "-cpu", "1", "-benchtime", "2s", "-bench", benchmark, package)
    time <- as.numeric(regmatches(lines, regexpr(paste0("[0-9.]+(?= ", unit, "\\b)"), lines, perl = TRUE)))
    if (length(time) != 1) stop(paste(c(paste("no single time in", unit), lines), collapse = "\n"), call. = FALSE)
    row(problem, "NumPy", time * c("ns/op" = 1e-9, ms = 1e-3)[[unit]], numpy[baseline, 1])
  }
  rbind(
    against("PDE: elliptic, n = 641", "elliptic_641", "./rto", "^BenchmarkEllipticDraw$/^n=641$"),
    against("PDE: elliptic, n = 10,241", "elliptic_10241", "./rto", "^BenchmarkEllipticDraw$/^n=10241$"),
    against("PDE: heat, threshold 0.01", "heat", "./solvers/heat", "^BenchmarkDraw$/^120x40$/^1e-02$", "ms")
  )
}

run_rtolab <- function(problem) {
  out <- tempfile()
  dir.create(out)
  write.csv(problem$data, file.path(out, "data.csv"), row.names = FALSE)
  settings <- c("name=peer", paste0(c("data.file=", "sampler.chains=", "sampler.draws="), c(file.path(out, "data.csv"), chains, draws)), problem$settings)
  time <- system.time(output_of(
    "bin/peers/rtolab", "run", problem$file, "--jobs", 1, "--out", out, "--cache", file.path(out, "cache"), rbind("--set", settings)
  ))
  result <- function(name) read.csv(file.path(out, "results", "peer", name))
  timing <- result("timing.csv")
  list(posterior = result("posterior.csv"), sampling = timing$cpu_per_draw * chains * draws, setup = timing$cpu_setup, command = cpu_seconds(time))
}

# The largest difference in a mean or an sd, in Monte Carlo standard errors.
distance <- function(a, b) {
  b <- b[match(a$name, b$name), ]
  max(abs(a$mean - b$mean) / sqrt(a$mcse^2 + b$mcse^2), abs(a$sd - b$sd) / sqrt(a$mcse_sd^2 + b$mcse_sd^2))
}

arguments <- commandArgs(trailingOnly = TRUE)
chosen <- problems(arguments[1])
chosen <- chosen[grepl(arguments[2], names(chosen))]
rows <- if (grepl(arguments[2], "PDE")) pde_rows()
notes <- NULL
agreed <- TRUE
if (length(chosen) > 0) {
  stan <- compile_stan("bin/peers")
  notes <- sprintf("Compiling Stan %s's program took %.0f s of CPU, which is in no row.", rstan::stan_version(), stan$seconds)
}
for (name in names(chosen)) {
  message("Sampling ", name)
  ours <- run_rtolab(chosen[[name]])
  notes <- c(notes, sprintf("%s: the whole rtolab command, with figures and report, took %.2f s of CPU.", name, ours$command))
  for (metric in c("diag_e", "dense_e")) {
    theirs <- run_stan(stan$model, chosen[[name]], ours$posterior, metric)
    sampling <- sapply(list(ours, theirs), function(run) run$sampling / min(run$posterior$ess_bulk))
    whole <- sapply(list(ours, theirs), function(run) (run$sampling + run$setup) / min(run$posterior$ess_bulk))
    apart <- distance(ours$posterior, theirs$posterior)
    agreed <- agreed && isTRUE(apart <= agreement)
    rest <- c(sapply(whole, microseconds), sprintf("%.1f", c(whole[2] / whole[1], apart)), theirs$divergent)
    rows <- rbind(rows, row(name, paste("Stan,", metric), sampling[1], sampling[2], rest))
  }
}
if (is.null(rows)) stop("no problem matches ", arguments[2], call. = FALSE)

header <- c("Problem", "Peer", "rtolab", "Peer's", "Ratio", "rtolab, set up", "Peer's, set up", "Ratio", "Apart", "Divergent")
cells <- apply(rbind(header, "---", rows), 2, format)
writeLines(c(
  paste("|", apply(cells, 1, paste, collapse = " | "), "|"), "",
  "Times are in microseconds on one core. Against NumPy they are for a draw. Against Stan they are CPU time for",
  sprintf("an effective draw (bulk ESS) of the worst parameter, in %d chains of %d draws. 'Set up' adds Stan's warm-up,", chains, draws),
  "and rtolab's search for modes, SVD and pilots. 'Apart' is the largest difference in a posterior mean or sd,",
  "in Monte Carlo standard errors. 'Divergent' counts Stan's divergent transitions.", notes
))
if (!agreed) stop("two posteriors are over ", agreement, " standard errors apart, so their times cannot be compared", call. = FALSE)
