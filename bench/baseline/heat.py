"""The heat problem in plain SciPy, written independently of rtolab."""
import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from numpy.polynomial import chebyshev as cheb

MASS = np.array([[4, 2, 1, 2], [2, 4, 2, 1], [1, 2, 4, 2], [2, 1, 2, 4]]) / 36
ROOT = np.array([[1, -1, -1, 1], [-1, -1, 1, 1], np.array([1, -1, 1, -1]) * np.sqrt(2 / 3)]) / 2
SENSORS = [(c + a, .5 + b) for c in (.5, 1.5, 2.5) for a in (-.25, .25) for b in (-.25, .25)] + [(1.5, .5)]
TIMES, SIGMA, GAMMA = np.arange(1, 21) / 10, 3e-7, 5


def grid(nx, ny, h):
    """Mass matrix, and W with stiffness W' diag(kappa thrice) W; y runs fastest."""
    b = (np.arange(nx)[:, None] * (ny + 1) + np.arange(ny)).ravel()
    el, n = np.stack([b, b + ny + 1, b + ny + 2, b + 1], 1), nx * ny
    M = sp.csr_matrix((np.tile(MASS.ravel() * h * h, n), (np.repeat(el, 4, 1).ravel(), np.tile(el, 4).ravel())))
    return M, sp.vstack([sp.csr_matrix((np.tile(w, n), (np.repeat(np.arange(n), 4), el.ravel()))) for w in ROOT]).tocsr()


class Heat:
    def __init__(s, ny=40, terms=16, shift=.09, amplitude=np.sqrt(4 * np.pi * GAMMA)):
        nx, h = 3 * ny, 1 / ny
        s.ny, s.n, s.terms, s.shift = ny, nx * ny, terms, shift
        s.centres = np.repeat((np.arange(nx) + .5) * h, ny), np.tile((np.arange(ny) + .5) * h, nx)
        X, Y = np.repeat(np.arange(nx + 1) * h, ny + 1), np.tile(np.arange(ny + 1) * h, nx + 1)
        free = slice(ny + 1, len(X) - ny - 1)
        M, W = grid(nx, ny, h)
        g = lambda a: np.exp(-((X - a) ** 2 + (Y - .5) ** 2) / (2 * .05**2))
        s.M, s.W, s.f = M[free, free], W[:, free], (M @ (6e-4 * (g(.5) - g(2.5))))[free]
        s.C = np.array([(np.maximum(0, 1 - abs(X - x) / h) * np.maximum(0, 1 - abs(Y - y) / h))[free] for x, y in SENSORS])
        response = lambda x, t: shift * -np.expm1(-t * (2 / (x + 1) - 1) / shift) / (1 - (x + 1) / 2)
        s.coef = np.array([cheb.chebinterpolate(response, 400, (t,))[:terms] for t in TIMES])
        xs = np.cos(np.pi * (np.arange(terms) + .5) / terms)
        inverse, divided = np.linalg.inv(cheb.chebvander(xs, terms - 1)), []
        for c in s.coef:
            hc = cheb.chebmul(c, [.5, .5])
            D = (cheb.chebval(xs, hc)[:, None] - cheb.chebval(xs, hc)) / (xs[:, None] - xs + np.eye(terms))
            D[np.diag_indices(terms)] = cheb.chebval(xs, cheb.chebder(hc))
            divided.append(inverse @ (2 * D) @ inverse.T)
        s.divided = np.array(divided)
        M, W = grid(nx - 1, ny - 1, h)
        lumped = np.asarray(M.sum(1)).ravel()
        s.spde, s.root = sla.splu((W.T @ W + GAMMA * sp.diags(lumped)).tocsc()), amplitude * np.sqrt(lumped)

    def S(s, v):
        return s.spde.solve((v.T * s.root).T)

    def St(s, z):
        return (s.spde.solve(z).T * s.root).T

    def K(s, u):
        return s.W.T @ sp.diags(np.tile(np.exp(u), 3)) @ s.W

    def basis(s, L, b):
        solve = lambda x: la.cho_solve_banded((L, True), x, check_finite=False)
        V = [solve(b)]
        V.append(2 * solve(s.M @ V[0]) - V[0])
        while len(V) < s.terms:
            V.append(2 * (2 * solve(s.M @ V[-1]) - V[-1]) - V[-2])
        return np.array(V)

    def F(s, u):
        """Observations (sensor runs fastest) and the state that J needs."""
        B = (s.M + s.shift * s.K(u)).todia()
        band = np.zeros((s.ny + 3, B.shape[0]))
        for o, d in zip(B.offsets, B.data):
            if o <= 0:
                band[-o, :len(d)] = d
        L = la.cholesky_banded(band, lower=True, check_finite=False)
        V = s.basis(L, s.f)
        return (s.coef @ (V @ s.C.T)).ravel(), (L, V, u)

    def J(s, state):
        L, V, u = state
        A = s.basis(L, s.C.T)
        GA = (s.W @ A.transpose(1, 2, 0).reshape(A.shape[1], -1)).reshape(3, s.n, -1, s.terms)
        Z = ((s.W @ V.T) @ s.divided.transpose(2, 1, 0).reshape(s.terms, -1)).reshape(3, s.n, s.terms, -1)
        return (-s.shift * np.exp(u)[:, None, None] * (GA @ Z).sum(0)).transpose(2, 1, 0).reshape(-1, s.n)

    def exact(s, u):
        """The same observations from a dense eigendecomposition."""
        lam, E = la.eigh(s.K(u).toarray(), s.M.toarray())
        return ((-np.expm1(-np.outer(TIMES, lam)) / lam * (E.T @ s.f)) @ (s.C @ E).T).ravel()


def linearize(m, y):
    v = np.zeros(m.n)
    for it in range(200):
        F, state = m.F(m.S(v))
        G, J = (F - y) / SIGMA, m.St(m.J(state).T).T / SIGMA
        step = J.T @ np.linalg.solve(np.eye(len(y)) + J @ J.T, J @ v - G) - v
        v = v + step * (.5 if it < 8 else .8)
        if np.linalg.norm(step) < 1e-5:
            return v, G, np.linalg.svd(J, full_matrices=False)
    raise RuntimeError("no MAP point")


def rto(m, y, linear, threshold, draws, rng):
    """Returns proposals u, log weights and mean forward solves."""
    v, G0, (U, L, Vt) = linear
    r = (L >= threshold).sum()
    U, L, Vt = U[:, :r], L[:r], Vt[:r]
    X, D, us, log_w, solves = m.S(Vt.T), 1 / np.sqrt(1 + L * L), [], [], 0
    for _ in range(draws):
        xi = rng.standard_normal(m.n)
        xr = Vt @ xi
        rest, vr, B, last = m.S(xi - Vt.T @ xr), Vt @ v + D * (xr - D * (Vt @ v + L * (U.T @ G0))), np.diag(D), None
        for _ in range(60):
            F, state = m.F(rest + X @ vr)
            G, solves = (F - y) / SIGMA, solves + 1
            T = D * (vr + L * (U.T @ G))
            if np.linalg.norm(T - xr) < 1e-6:
                A = np.eye(r) + L[:, None] * (U.T @ m.J(state) @ X) / SIGMA
                log_w.append(-np.linalg.slogdet(A)[1] - .5 * (G @ G + vr @ vr - T @ T))
                break
            if last is not None:
                z = B @ (T - last)
                B += np.outer(step - z, step @ B) / (step @ z)
            last, step = T, -B @ (T - xr)
            step *= min(1, 2 / np.linalg.norm(step))
            vr = vr + step
        else:
            log_w.append(-np.inf)
        us.append(state[2])
    return np.array(us), np.array(log_w), solves / draws
