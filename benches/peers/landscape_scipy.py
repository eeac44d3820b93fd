"""From a raster file to patches and the distances between them, with NumPy and SciPy."""

from pathlib import Path

import numpy as np
import tifffile
from scipy import ndimage
from scipy.spatial import cKDTree


def load(path: Path) -> tuple[np.ndarray, float]:
    """The cells, and their side in km."""
    if path.suffix == ".tif":
        with tifffile.TiffFile(path) as file:
            return file.asarray(maxworkers=1), file.pages.first.tags["ModelPixelScaleTag"].value[0] / 1000
    with path.open() as text:
        header = dict(next(text).split() for _ in range(6))
        return np.loadtxt(text, dtype=np.float32), float(header["cellsize"]) / 1000


def measure(path: Path, threshold: float, reach: float) -> dict[str, float]:
    values, side = load(path)
    habitat = values >= threshold
    labels, count = ndimage.label(habitat)
    rows, columns = np.nonzero(habitat)
    owners = labels[rows, columns] - 1
    cells = np.bincount(owners)
    centres = np.column_stack([np.bincount(owners, axis) / cells + 0.5 for axis in (rows, columns)])

    # On a grid the nearest points of two outlines are corners of cells; a centre may be nearest to a side between two.
    padded = np.pad(labels, 1)
    around = [padded[:-1, :-1], padded[1:, :-1], padded[:-1, 1:], padded[1:, 1:]]
    on_edge = np.nonzero((around[0] != around[1]) | (around[0] != around[2]) | (around[0] != around[3]))
    marks = np.sort(np.column_stack([corner[on_edge] for corner in around]), axis=1)
    is_new = (marks > 0) & (np.diff(marks, axis=1, prepend=0) > 0)
    order = np.argsort(marks[is_new], kind="stable")
    corners = np.column_stack(on_edge)[np.nonzero(is_new)[0][order]]
    outlines = np.split(corners, np.cumsum(np.bincount(marks[is_new]))[1:-1])
    trees = [cKDTree(outline, balanced_tree=False) for outline in outlines]
    low, high = (np.array([getattr(tree, end) for tree in trees]) for end in ("mins", "maxes"))
    homes = labels[centres[:, 0].astype(int), centres[:, 1].astype(int)] - 1

    links, narrowest = 0, np.full(count, np.inf)
    for patch, (tree, outline) in enumerate(zip(trees, outlines, strict=True)):
        to_box = np.hypot(*np.maximum(np.maximum(low[patch] - centres, centres - high[patch]), 0).T)
        sources = np.flatnonzero((to_box <= reach / side) & (np.arange(count) != patch))
        nearest = outline[tree.query(centres[sources], k=2)[1]]
        is_side = (np.abs(nearest[:, 0] - nearest[:, 1]).sum(axis=1) == 1)[:, None]
        ends = nearest[:, 0], np.where(is_side, nearest[:, 1], nearest[:, 0])
        travel = np.hypot(*(np.clip(centres[sources], np.minimum(*ends), np.maximum(*ends)) - centres[sources]).T)
        links += int(np.count_nonzero((travel <= reach / side) | (homes[sources] == patch)))

        gaps = np.hypot(*np.maximum(np.maximum(low[patch] - high, low - high[patch]), 0).T)
        gaps[patch] = np.inf
        while gaps[other := gaps.argmin()] < narrowest[patch]:
            small, large = sorted((patch, other), key=lambda it: len(outlines[it]))
            gap = trees[large].query(outlines[small], distance_upper_bound=narrowest[patch])[0].min()
            narrowest[[patch, other]] = np.minimum(narrowest[[patch, other]], gap)
            gaps[other] = np.inf
    return {
        "patch_count": count,
        "total_area": cells.sum() * side * side * 100,
        "mean_nearest_centre": cKDTree(centres).query(centres, k=2)[0][:, 1].mean() * side,
        "mean_nearest_edge": narrowest.mean() * side,
        "neighbours": links / count,
    }
