"""The elliptic problem in plain NumPy, written independently of rtolab."""
import numpy as np


def bump(x, c):
    return np.exp(-.5 * ((x - c) / .02) ** 2) / (.02 * np.sqrt(2 * np.pi))


def true_kappa(x):
    return 1.5 * np.exp(.5 * np.sin(2 * np.pi * x) - .2 * np.sin(5 * np.pi * x) ** 2) + .1


class Elliptic:
    def __init__(s, n):
        s.n, s.x, s.h = n, np.linspace(0, 1, n), 1 / (n - 1)
        f = -1.5 * bump(s.x, .25) + 2 * bump(s.x, .45)
        s.flux = 1 + s.h * (np.cumsum(f)[:-1] - f[0] / 2)
        s.at = [(n - 1) * k // 10 for k in range(1, 10)]

    def S(s, v):
        w = (np.cumsum(v, axis=0) - v[0]) / np.sqrt(s.n)
        return w + (v[0] / s.n - w[-1]) / 2

    def St(s, z):
        total = z.sum(0)
        v = (np.cumsum(z[::-1], axis=0)[::-1] - total / 2) / np.sqrt(s.n)
        v[0] = total / (2 * s.n)
        return v

    def observe(s, k):
        drop = (s.h * s.flux * 2 / (k[1:] + k[:-1]).T).T
        return 1 + np.cumsum(drop[::-1], axis=0)[::-1][s.at]

    def F(s, u):
        return s.observe(1.5 * np.exp(u) + .1)

    def J(s, u):
        e = 1.5 * np.exp(u)
        d = -2 * s.h * s.flux / (e[1:] + e[:-1] + .2) ** 2 * (np.arange(s.n - 1) >= np.c_[s.at])
        return (np.pad(d, ((0, 0), (0, 1))) + np.pad(d, ((0, 0), (1, 0)))) * e


def data(sigma, rng):
    m = Elliptic(151)
    return m.observe(true_kappa(m.x)) + sigma * rng.standard_normal(9)


def rto(m, y, sigma, draws, rng):
    """Returns the MAP point u, proposals u, log weights and mean Newton steps."""
    v = np.zeros(m.n)
    for _ in range(200):
        u = m.S(v)
        J = m.St(m.J(u).T).T / sigma
        U, L, Vt = np.linalg.svd(J, full_matrices=False)
        step = Vt.T @ (L / (1 + L * L) * (U.T @ (J @ v - (m.F(u) - y) / sigma))) - v
        v = v + step * min(1, 1 / np.linalg.norm(step))
        if np.linalg.norm(step) < 1e-9:
            break
    X, D, us, log_w, steps = m.S(Vt.T), 1 / np.sqrt(1 + L * L), [], [], 0
    for _ in range(draws):
        xi = rng.standard_normal(m.n)
        xr, vr = Vt @ xi, Vt @ v
        rest = m.S(xi - Vt.T @ xr)
        for _ in range(40):
            u = rest + X @ vr
            G = (m.F(u) - y) / sigma
            T, A = D * (vr + L * (U.T @ G)), np.eye(9) + L[:, None] * (U.T @ m.J(u) @ X) / sigma
            if np.linalg.norm(T - xr) < 1e-6:
                break
            vr, steps = vr - np.linalg.solve(D[:, None] * A, T - xr), steps + 1
        else:
            raise RuntimeError("no root")
        us.append(u)
        log_w.append(-np.linalg.slogdet(A)[1] - .5 * (G @ G + vr @ vr - T @ T))
    return m.S(v), np.array(us), np.array(log_w), steps / draws
