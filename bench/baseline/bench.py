"""Prints the baseline's CPU seconds per RTO draw, set-up excluded."""
import time

import elliptic
import heat
import numpy as np


def per_draw(run, few, many):
    def cost(draws):
        start = time.process_time()
        run(draws)
        return time.process_time() - start

    return (min(cost(many) for _ in range(2)) - min(cost(few) for _ in range(2))) / (many - few)


rng, seconds = np.random.default_rng(0), {}
for n in (641, 10241):
    m, y = elliptic.Elliptic(n), elliptic.data(1e-5, rng)
    seconds[f"elliptic_{n}"] = per_draw(lambda k: elliptic.rto(m, y, 1e-5, k, rng), 10, 510)
m, rng = heat.Heat(), np.random.default_rng(0)
y = m.F(m.S(rng.standard_normal(m.n)))[0] + heat.SIGMA * rng.standard_normal(260)
linear = heat.linearize(m, y)
seconds["heat"] = per_draw(lambda k: heat.rto(m, y, linear, 1e-2, k, rng), 1, 16)
for name, value in seconds.items():
    print(name, value)
