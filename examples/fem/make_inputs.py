"""Write the meshes and the made-up data of this example. Run it in this folder."""

import math
import random

from model import Aquifer

MESHES = {"coarse": 5, "medium": 7, "fine": 10}  # rings of nodes
TRUE_RINGS, TRUE_LENGTH, TRUE_SD = 24, 0.8, 0.6
WELLS, SIGMA = 16, 0.005


def place(radius, angle):
    """Map the unit disc to the aquifer."""
    radius *= 1 + radius * (0.18 * math.cos(2 * angle) + 0.12 * math.sin(3 * angle))
    return round(radius * math.cos(angle), 4), round(radius * math.sin(angle), 4)


def mesh(rings):
    """Ring r has 6 r nodes, which are shaken, and is sewn to the ring inside it."""
    shake = random.Random(rings).uniform
    nodes, triangles, inside = [place(0, 0)], [], [0]
    for r in range(1, rings + 1):
        ring = list(range(len(nodes), len(nodes) + 6 * r))
        for i in range(len(ring)):
            radius = r + (shake(-0.2, 0.2) if r < rings else 0)
            nodes.append(place(radius / rings, 2 * math.pi * (i + shake(-0.2, 0.2)) / len(ring)))
        for side in range(6):
            for step in range(r):
                i, j = side * r + step, side * (r - 1) + step
                outer, inner = ring[(i + 1) % len(ring)], inside[j % len(inside)]
                triangles.append((ring[i], outer, inner))
                if step < r - 1:
                    triangles.append((outer, inside[(j + 1) % len(inside)], inner))
        inside = ring
    return nodes, triangles


def matern_draw(points, rng, waves=2000):
    """Sum waves whose frequencies have the spectrum of a Matern field of smoothness 1."""
    field = [0.0] * len(points)
    for _ in range(waves):
        scale = math.sqrt(8) / TRUE_LENGTH / math.sqrt(rng.expovariate(0.5))
        a, b, phase = rng.gauss(0, scale), rng.gauss(0, scale), rng.uniform(0, 2 * math.pi)
        for i, (x, y) in enumerate(points):
            field[i] += TRUE_SD * math.sqrt(2 / waves) * math.cos(a * x + b * y + phase)
    return field


def write(path, header, rows):
    with open(path, "w") as file:
        file.write(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))


def main():
    for name, rings in MESHES.items():
        nodes, triangles = mesh(rings)
        write(f"mesh/{name}.csv", "x1,x2", nodes)
        write(f"mesh/{name}_triangles.csv", "a,b,c", triangles)

    rng = random.Random(1)
    golden_angle = math.pi * (3 - math.sqrt(5))
    wells = [place(0.8 * math.sqrt((i + 0.5) / WELLS), i * golden_angle) for i in range(WELLS)]
    nodes, triangles = mesh(TRUE_RINGS)
    heads = Aquifer(nodes, triangles, wells).evaluate(matern_draw(nodes, rng))
    write("wells.csv", "x1,x2,y", [(*well, round(rng.gauss(head, SIGMA), 4)) for well, head in zip(wells, heads)])


if __name__ == "__main__":
    main()
