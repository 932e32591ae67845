// The problems of the experiment files beside this one, in one program so that it is
// compiled once. Vectors that a problem does not need have no entries.
functions {
  real[] lotka_volterra(real t, real[] z, real[] rate, real[] x_r, int[] x_i) {
    return {(rate[1] - rate[2] * z[2]) * z[1], (rate[4] * z[1] - rate[3]) * z[2]};
  }
}
data {
  int<lower=0, upper=1> ode;  // predation.toml, or else a decay
  int<lower=0, upper=2> noise_levels;  // that are unknown
  int<lower=2> n;
  vector[n] t;
  vector[n] y[1 + ode];  // for the ODE, the logarithms of hares and of lynxes
  real<lower=0> sigma;  // if it is known
}
transformed data {
  real times[n - 1] = to_array_1d(t[2:n]);
  real x_r[0];
  int x_i[0];
}
parameters {
  vector[ode ? 0 : 2] linear;  // a, c
  real<lower=0> rate[ode ? 4 : 1];  // a, b, c, d; or k
  real<lower=0> initial[ode ? 2 : 0];
  real<lower=0> s[noise_levels];
}
model {
  s ~ lognormal(-1, 1);
  if (ode) {
    // The tolerances are Stan's defaults, and the relative one is also rtolab's.
    real z[n - 1, 2] = integrate_ode_rk45(lotka_volterra, initial, t[1], times, rate, x_r, x_i, 1e-6, 1e-6, 1e5);
    rate[{1, 3}] ~ normal(1, 0.5);
    rate[{2, 4}] ~ normal(0.05, 0.05);
    initial ~ lognormal(log(10), 1);
    for (j in 1:2)
      y[j] ~ normal(log(append_row(initial[j], to_vector(z[, j]))), s[j]);
  } else {
    vector[n] f = linear[1] * exp(-rate[1] * t) + linear[2];
    linear ~ normal([3, 0], 2);
    rate ~ lognormal(0, 1);
    if (noise_levels)
      y[1] ~ normal(f, s[1]);
    else
      y[1] ~ normal(f, sigma);
  }
}
