# The problems that Stan and rtolab both solve. Each has rtolab's file, data and
# settings, Stan's data, and the names in rtolab of each of Stan's parameters.

# y = 2·exp(−0.8·t) + 1 + noise, at 50 times up to end.
decay <- function(end, sigma, known) {
  set.seed(1)
  t <- seq(0, end, length.out = 50)
  y <- 2 * exp(-0.8 * t) + 1 + rnorm(50, sd = sigma)
  unknown <- c("noise.sigma=s", "parameters.s={kind='lognormal',mean=-1,sd=1}")
  list(
    file = "bench/decay.toml", data = data.frame(t, y), settings = if (known) paste0("noise.sigma=", sigma) else unknown,
    stan = list(ode = 0, noise_levels = as.integer(!known), n = 50, t = t, y = rbind(y), sigma = sigma),
    blocks = c(list(linear = c("a", "c"), rate = "k"), if (!known) list(s = "s"))
  )
}

predation <- function(path) {
  data <- if (nzchar(path)) read.csv(path) else made_up_pelts()
  t <- sort(unique(data$year))
  counts <- function(species) {
    own <- data[data$species == species, ]
    if (!identical(sort(own$year), t)) stop("the ODE's data need one row for hare and one for lynx in each year")
    own$pelts[order(own$year)]
  }
  list(
    file = "bench/predation.toml", data = data, settings = NULL,
    stan = list(ode = 1, noise_levels = 2, n = length(t), t = t, y = log(rbind(counts("hare"), counts("lynx"))), sigma = 0),
    blocks = list(rate = c("a", "b", "c", "d"), initial = c("hare0", "lynx0"), s = c("s[hare]", "s[lynx]"))
  )
}

# Two cycles in 21 years, by the midpoint rule in steps of a thousandth of a year.
made_up_pelts <- function() {
  rates <- function(z) c(0.6 - 0.03 * z[2], 0.025 * z[1] - 0.75) * z
  step <- function(z, ...) z + 1e-3 * rates(z + 5e-4 * rates(z))
  path <- do.call(rbind, Reduce(step, 1:20000, c(30, 5), accumulate = TRUE))[1 + 1000 * 0:20, ]
  set.seed(1)
  data.frame(year = 0:20, species = rep(c("hare", "lynx"), each = 21), pelts = c(path) * exp(rnorm(42, sd = rep(c(0.2, 0.3), each = 21))))
}

problems <- function(ode_data) list(
  "decay" = decay(end = 5, sigma = 0.05, known = TRUE),
  # So short a record fixes little but a + c and a·k. With half of it, Stan diverges.
  "decay, thin and curved" = decay(end = 0.5, sigma = 0.005, known = TRUE),
  "decay, unknown noise" = decay(end = 5, sigma = 0.05, known = FALSE),
  "Lotka-Volterra" = predation(ode_data)
)
