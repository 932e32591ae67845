"""Steady flow in an aquifer, by linear finite elements on any triangular mesh:

    -div(k grad p) = 1 inside,    p = 0 on the boundary.

The input is log k at the nodes, and the output is the head p at the wells. A
triangle's conductivity is the exponential of the mean of log k at its corners.
"""

import collections
import csv
import functools
import math
from operator import mul

import server


def read(path, kind, *columns):
    with open(path, newline="") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return [tuple(kind(row[column]) for column in columns) for row in rows]


class Aquifer:
    def __init__(self, nodes, triangles, wells):
        self.inputs, self.outputs = len(nodes), len(wells)
        edges = collections.Counter(frozenset((t[i], t[i - 1])) for t in triangles for i in range(3))
        boundary = {node for edge, count in edges.items() if count == 1 for node in edge}
        # Numbering the unknowns from left to right keeps the matrix near its diagonal.
        inner = sorted(set(range(len(nodes))) - boundary, key=nodes.__getitem__)
        unknown = {node: i for i, node in enumerate(inner)}

        self.load = [0.0] * len(inner)
        self.first = list(range(len(inner)))  # the first column of each row that is not zero
        self.elements = []  # the corners of each, and its stiffness for k = 1 as (row, column, value)
        self.wells = [None] * len(wells)  # the (unknown, weight) pairs that interpolate p there
        for corners in triangles:
            area, shapes = shape_functions([nodes[c] for c in corners])
            free = [(unknown[c], shape) for c, shape in zip(corners, shapes) if c in unknown]
            stiffness = [(i, j, area * (a[1] * b[1] + a[2] * b[2])) for i, a in free for j, b in free]
            self.elements.append((corners, stiffness))
            for i, _ in free:
                self.load[i] += area / 3
                self.first[i] = min(self.first[i], *(j for j, _ in free))
            for w, (x, y) in enumerate(wells):
                if all(a + b * x + c * y > -1e-12 for a, b, c in shapes):
                    self.wells[w] = [(i, a + b * x + c * y) for i, (a, b, c) in free]
        if None in self.wells:
            raise ValueError(f"well {self.wells.index(None) + 1} lies outside the mesh")

    # Gradients are asked for at points that were just evaluated, so the factor is kept.
    @functools.lru_cache(maxsize=16)
    def state(self, log_k):
        k = [math.exp((log_k[a] + log_k[b] + log_k[c]) / 3) for (a, b, c), _ in self.elements]
        rows = [[0.0] * (i + 1 - first) for i, first in enumerate(self.first)]
        for conductivity, (_, stiffness) in zip(k, self.elements):
            for i, j, value in stiffness:
                if j <= i:
                    rows[i][j - i - 1] += conductivity * value
        factorize(rows)
        return k, rows, solve(rows, self.load)

    def evaluate(self, log_k):
        _, _, p = self.state(tuple(log_k))
        return [sum(weight * p[i] for i, weight in well) for well in self.wells]

    def gradient(self, log_k, sensitivities):
        """Return the gradient of sensitivities . output, by one adjoint solve.

        With A p = f and the output B p, solve A q = B' sensitivities. A change in A
        then changes the sum by -q' dA p.
        """
        k, rows, p = self.state(tuple(log_k))
        source = [0.0] * len(p)
        for sensitivity, well in zip(sensitivities, self.wells):
            for i, weight in well:
                source[i] += sensitivity * weight
        q = solve(rows, source)
        gradient = [0.0] * self.inputs
        for conductivity, (corners, stiffness) in zip(k, self.elements):
            share = -conductivity / 3 * sum([q[i] * value * p[j] for i, j, value in stiffness])
            for corner in corners:
                gradient[corner] += share
        return gradient


def shape_functions(corners):
    """Return a triangle's area, and for each corner the (a, b, c) of its a + b x + c y."""
    opposite = [(corners[i - 2], corners[i - 1]) for i in range(3)]
    shapes = [(x1 * y2 - x2 * y1, y1 - y2, x2 - x1) for (x1, y1), (x2, y2) in opposite]
    twice_area = sum(a for a, _, _ in shapes)
    return abs(twice_area) / 2, [tuple(x / twice_area for x in shape) for shape in shapes]


def factorize(rows):
    """Overwrite a matrix by its Cholesky factor. Each row ends at the diagonal."""
    for i, row in enumerate(rows):
        for j in range(len(row) - 1):
            above = rows[i + j + 1 - len(row)]
            shared = min(j, len(above) - 1)
            row[j] = (row[j] - sum(map(mul, row[j - shared : j], above[-1 - shared : -1]))) / above[-1]
        pivot = row[-1] - sum(map(mul, row[:-1], row))
        row[-1] = math.sqrt(pivot) if pivot > 0 else math.nan


def solve(rows, right):
    x = list(right)
    for i, row in enumerate(rows):
        x[i] = (x[i] - sum(map(mul, row, x[i + 1 - len(row) : i]))) / row[-1]
    for i, row in reversed(list(enumerate(rows))):
        x[i] = last = x[i] / row[-1]
        start = i + 1 - len(row)
        x[start:i] = [value - entry * last for value, entry in zip(x[start:i], row)]
    return x


@functools.lru_cache
def aquifer(mesh):
    nodes = read(f"mesh/{mesh}.csv", float, "x1", "x2")
    triangles = read(f"mesh/{mesh}_triangles.csv", int, "a", "b", "c")
    return Aquifer(nodes, triangles, read("wells.csv", float, "x1", "x2"))


if __name__ == "__main__":
    server.serve(lambda config: aquifer(config["mesh"]))
