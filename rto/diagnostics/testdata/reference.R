# Writes chains.csv and weights.csv: what the packages posterior and loo say of
# inputs that the Go tests rebuild bit for bit. Run it in this folder:
#   Rscript reference.R        (Debian: r-cran-posterior, r-cran-loo)
suppressMessages(library(posterior))
options(warn = -1)

state <- 1
uniform <- function() {
  state <<- (state * 48271) %% 2147483647
  state / 2147483648
}

# An AR(1) chain that repeats its state with probability `stay`, is raised to
# the power `power`, rounded down to multiples of `grid`, and moved by `apart`
# times its number.
chain <- function(number, length, phi, stay, power, grid, apart) {
  x <- numeric(length)
  now <- 0
  for (i in seq_len(length)) {
    if (uniform() >= stay) now <- phi * now + (uniform() + uniform() + uniform() - 1.5)
    x[i] <- now
  }
  if (power == 3) x <- x * x * x
  if (grid > 0) x <- floor(x / grid) * grid
  x + apart * number
}

chains <- read.csv(strip.white = TRUE, text = "
name,           chains, length, phi,   stay, power, grid, apart
independent,    1,      5000,   0,     0,    1,     0,    0
metropolis,     1,      5000,   0,     0.05, 1,     0,    0
sticky,         1,      5000,   0,     0.9,  1,     0,    0
odd,            1,      1001,   0.5,   0.3,  1,     0,    0
several,        4,      1000,   0.9,   0,    1,     0,    0
several odd,    3,      333,    0.7,   0.5,  1,     0,    0
apart,          4,      700,    0.5,   0,    1,     0,    1
slow,           1,      20000,  0.999, 0,    1,     0,    0
slow odd,       2,      3001,   0.999, 0,    1,     0,    0
ties,           2,      501,    0.8,   0,    1,     0.25, 0
heavy tails,    2,      2000,   0.6,   0,    3,     0,    0
antithetic,     2,      1000,   -0.4,  0,    1,     0,    0
capped,         1,      1000,   -0.9,  0,    1,     0,    0
twelve,         4,      12,     0.3,   0,    1,     0,    0
thirteen,       1,      13,     0.8,   0,    1,     0,    0
twenty,         2,      20,     0.3,   0,    1,     0,    0
seven,          1,      7,      0.9,   0,    1,     0,    0
five,           2,      5,      0,     0,    1,     0,    0
two,            1,      2,      0,     0,    1,     0,    0
constant,       2,      100,    0,     1,    1,     0,    0
constant apart, 2,      100,    0,     1,    1,     0,    1")

summarize <- function(case) {
  state <<- 1
  x <- sapply(seq_len(case$chains) - 1, chain, case$length, case$phi, case$stay, case$power, case$grid, case$apart)
  c(mean = mean(x), sd = sd(x), quantile2(x, c(0.05, 0.5, 0.95)),
    ess = ess_basic(x, split = FALSE), bulk = ess_bulk(x), tail = ess_tail(x),
    rhat = rhat(x), mcse = mcse_mean(x), sdmcse = mcse_sd(x))
}

# Weights with a Pareto tail of shape k, a share `zero` of them next to nothing.
weights <- read.csv(strip.white = TRUE, text = "
name,     draws, k,    zero
bounded,  5000,  -0.5, 0
light,    5000,  0.2,  0
heavy,    4001,  0.8,  0
no mean,  1000,  1.5,  0
failures, 2500,  0.4,  0.3
few,      21,    0.5,  0
too few,  20,    0.5,  0
equal,    1000,  0,    0")

judge <- function(case) {
  state <<- 1
  log_weights <- replicate(case$draws, if (uniform() < case$zero) -1e4 else -case$k * log(uniform()))
  c(ess = unname(loo::psis_n_eff_values(loo::sis(log_weights, r_eff = 1))),
    pareto = unname(loo::pareto_k_values(loo::psis(log_weights, r_eff = 1))))
}

record <- function(cases, f, file) {
  found <- do.call(rbind, lapply(split(cases, seq_len(nrow(cases))), f))
  write.csv(cbind(cases, signif(found, 12)), file, row.names = FALSE, quote = FALSE, na = "NaN")
}
record(chains, summarize, "chains.csv")
record(weights, judge, "weights.csv")
