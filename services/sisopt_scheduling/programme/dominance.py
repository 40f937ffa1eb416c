"""Finds the columns that another of their group makes needless."""

import moocore
import numpy as np
from scipy.sparse import csr_array

from sisopt.model.programme import Floats, Integers, Mask


class Dominance:
    def __init__(self, rows: csr_array, group_starts: Integers) -> None:
        """Lower is better in each of `rows`."""
        by_column = rows.tocsc()
        self._blocks: list[tuple[int, Integers, Floats]] = []
        for start, stop in zip(group_starts, [*group_starts[1:], rows.shape[1]], strict=True):
            bounds = by_column.indptr[start : stop + 1]
            entries = slice(bounds[0], bounds[-1])
            touched, places = np.unique(by_column.indices[entries], return_inverse=True)
            block = np.zeros((stop - start, len(touched)))
            block[np.repeat(np.arange(stop - start), np.diff(bounds)), places] = by_column.data[
                entries
            ]
            self._blocks.append((start, touched.astype(np.int64), block))

    def unbeaten(self, objective: Floats, compared: Mask, usable: Mask) -> Mask:
        """By the objective and the `compared` rows. Of equal columns, the first is kept."""
        kept = np.zeros_like(usable)
        for start, touched, block in self._blocks:
            some = np.flatnonzero(usable[start : start + len(block)])
            if len(some) > 1:
                # Rows that say the same, as a shared subsystem's do, count once.
                rows = {row.tobytes(): row for row in block[some][:, compared[touched]].T}
                own = objective[start + some]
                points = np.column_stack([own, *(list(rows.values()) or [own])])
                some = some[moocore.is_nondominated(points)]
            kept[start + some] = True
        return kept
