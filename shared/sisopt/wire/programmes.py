"""Programmes and the questions to them, as messages."""

import zlib

import numpy as np
from scipy.sparse import csr_array

from sisopt.model.calendar import SubsystemWork
from sisopt.model.plant import Lifecycle
from sisopt.model.programme import CrewNeeds, Programme
from sisopt.model.workforce import CrewLoad, Workforce
from sisopt.stored.v1 import tasks_pb2
from sisopt.v1 import calendar_pb2, case_pb2, scheduling_pb2
from sisopt.wire.cases import crews_message
from sisopt.wire.codec import read, write

FORMAT = 1
PART_BYTES = 900_000
"""Below the largest message that a NATS server takes by default."""


def programme_parts(programme: Programme) -> list[bytes]:
    message = tasks_pb2.Programme(
        groups=programme.groups.tolist(),
        figures=_matrix_message(programme.figures),
        sets_stops=programme.sets_stops.tolist(),
    )
    if crews := programme.crews:
        message.MergeFrom(
            tasks_pb2.Programme(
                workforce=crews_message(crews.workforce),
                lifecycle=write(case_pb2.Lifecycle, crews.lifecycle),
                works=[write(calendar_pb2.SubsystemWork, each) for each in crews.works],
                loads=[write(scheduling_pb2.CrewLoad, each) for each in crews.loads],
                counts=_matrix_message(crews.counts),
                overhaul_intervals_hours=crews.overhaul_intervals_hours,
            )
        )
    packed = zlib.compress(message.SerializeToString(), 3)
    return [packed[start : start + PART_BYTES] for start in range(0, len(packed), PART_BYTES)]


def read_programme(parts: tuple[bytes, ...]) -> Programme:
    message = tasks_pb2.Programme.FromString(zlib.decompress(b"".join(parts)))
    columns, crews = len(message.groups), None
    if message.HasField("workforce"):
        crews = CrewNeeds(
            read(Workforce, message.workforce),
            read(Lifecycle, message.lifecycle),
            tuple(read(SubsystemWork, each) for each in message.works),
            tuple(read(CrewLoad, each) for each in message.loads),
            _read_matrix(message.counts, columns),
            tuple(message.overhaul_intervals_hours),
        )
    groups, sets_stops = np.array(message.groups[:]), np.array(message.sets_stops[:])
    return Programme(groups, _read_matrix(message.figures, columns), sets_stops, crews)


def _matrix_message(matrix: csr_array) -> tasks_pb2.Matrix:
    return tasks_pb2.Matrix(
        row_starts=matrix.indptr.tolist(),
        column_steps=np.diff(matrix.indices, prepend=0).tolist(),
        values=matrix.data.tolist(),
    )


def _read_matrix(message: tasks_pb2.Matrix, columns: int) -> csr_array:
    starts, indices = message.row_starts[:], np.cumsum(message.column_steps[:], dtype=np.int64)
    matrix = csr_array((message.values[:], indices, starts), shape=(len(starts) - 1, columns))
    matrix.check_format()
    return matrix
