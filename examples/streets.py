"""Makes up a town on a river, and draws its streets coloured by betweenness.

Usage: python examples/streets.py [PICTURE.png]. It needs mrbc, scipy and matplotlib.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

import mrbc

WIDTH, HEIGHT = 9000, 3600  # metres
BLOCK = 62
DISTRICTS = 22
BRIDGES = [1100, 3000, 4500, 5900, 7900]
BACKGROUND = "#0d0d14"

Points = NDArray[np.float64]
Pairs = NDArray[np.int64]


def north_of_river(points: Points) -> Points:
    x, y = points.T
    return np.asarray(y - HEIGHT / 2 - 620 * np.sin(x / 900) - 170 * np.sin(x / 410))


def junctions(random: np.random.Generator) -> Points:
    """Each district has a grid of its own, with its own angle and size of block."""
    centres = random.random((DISTRICTS, 2)) * (WIDTH, HEIGHT)
    grid = np.mgrid[-45:45, -45:45].reshape(2, -1).T
    districts = []
    for district, centre in enumerate(centres):
        angle = random.uniform(0, np.pi)
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        points = centre + (grid * BLOCK * random.uniform(0.8, 1.5, 2)) @ turn
        districts.append(points[KDTree(centres).query(points)[1] == district])
    points = np.concatenate(districts)
    points += random.normal(0, 3, points.shape)
    is_in_town = (np.abs(points / (WIDTH, HEIGHT) - 0.5) < 0.5).all(axis=1)
    return np.asarray(points[is_in_town & (np.abs(north_of_river(points)) > 85)])


def streets(points: Points, random: np.random.Generator) -> Pairs:
    """Joins neighbours that have no junction between them, and crosses the river at the bridges."""
    sides = Delaunay(points).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    pairs = np.unique(np.sort(sides), axis=0)
    middles, lengths = points[pairs].mean(axis=1), lengths_of(points, pairs)
    is_clear = KDTree(points).query(middles, k=3)[0][:, 2] > 0.62 * lengths
    is_north = north_of_river(points) > 0
    crosses = is_north[pairs[:, 0]] != is_north[pairs[:, 1]]
    is_built = is_clear & ~crosses & (lengths < 3 * BLOCK) & (random.random(len(pairs)) < 0.88)
    for x in BRIDGES:
        is_built[np.argmin(np.where(crosses, np.abs(middles[:, 0] - x) + 3 * lengths, np.inf))] = 1
    return np.asarray(pairs[is_built])


def lengths_of(points: Points, pairs: Pairs) -> Points:
    return np.asarray(np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1))


def draw(segments: Points, scores: Points, path: str) -> None:
    order = np.argsort(scores)
    heat = (scores[order] / scores.max()) ** 0.36
    colours = plt.get_cmap("inferno")(0.16 + 0.84 * heat)
    figure = plt.figure(figsize=(12, 12 * HEIGHT / WIDTH), facecolor=BACKGROUND)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, HEIGHT))
    axes.set_axis_off()
    widths = 0.4 + 3 * heat**2
    lines = LineCollection(list(segments[order]), colors=colours, lw=widths, capstyle="round")
    axes.add_collection(lines)
    figure.savefig(path, dpi=110)


def main() -> None:
    random = np.random.default_rng(3)
    points = junctions(random)
    pairs = streets(points, random)
    scores = mrbc.edge_betweenness(pairs, weight=lengths_of(points, pairs), directed=False)
    draw(points[pairs], scores.array, sys.argv[1] if len(sys.argv) > 1 else "streets.png")
    print(f"scored {len(pairs):,} streets")


if __name__ == "__main__":
    main()
