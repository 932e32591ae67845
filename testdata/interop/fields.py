"""Reads the exported VTK files with meshio, and finds posterior.csv in them, place by place."""
import csv

import meshio


def check(experiment, field, point=0):
    with open(f"results/{experiment}/posterior.csv") as file:
        rows = [r for r in csv.DictReader(file) if r["name"].startswith(field + "[") and int(r["point"]) == point]
    mesh = meshio.read(f"results/{experiment}/point{point}_{field}.vtk")
    places = {tuple(x): i for i, x in enumerate(mesh.points)}
    assert len(places) == len(rows) > 0, (experiment, field)
    assert {i for block in mesh.cells for i in block.data.flat} == set(places.values()), "a place is in no cell"
    for row in rows:
        i = places[float(row.get("x") or row["x1"]), float(row.get("x2") or 0), float(row.get("x3") or 0)]
        for name in "mean", "sd", "q05", "q50", "q95", "map":
            assert mesh.point_data[name].flat[i] == float(row[name]), (row["name"], name)
        for k in range(1, 5):
            assert abs(mesh.point_data[f"draw{k}"].flat[i] - float(row["mean"])) < 7 * float(row["sd"]), (row["name"], k)


check("elliptic", "kappa")
check("heat", "kappa")
for name in "grid1", "grid2", "grid3", "points1", "points2", "points3":
    check("fields", name)
