"""Which sample each entry of the tensor holds, for a signal with any number of axes.

Each mode's rows are the places in a box, and entry (i, j, p) holds the sample at the sum of three places. In
one dimension that is sample i + j + p: the paper's tensor with its second mode reversed, forwards in time.
The third mode steps along the signal's last axis only. If that axis holds channels, it takes all of them.

Signals and boxes are flattened with the first axis fastest. Places then add up as their flat offsets do.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

Box = tuple[int, ...]  # an extent along each axis of the signal


@dataclass(frozen=True)
class Layout:
    """The `boxes` of the three modes, and whether the signal's last axis holds `channels`."""

    boxes: tuple[Box, ...]
    channels: bool = False

    @functools.cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of the tensor."""
        return tuple(math.prod(box) for box in self.boxes)

    @functools.cached_property
    def grid(self) -> Box:
        """The shape of the signal."""
        return tuple(sum(sides) - 2 for sides in zip(*self.boxes, strict=True))

    @property
    def dimensions(self) -> int:
        return len(self.grid) - self.channels

    @functools.cached_property
    def places(self) -> np.ndarray:
        """The offset that each entry holds, in the tensor's shape."""
        return functools.reduce(np.add.outer, map(self.offsets, self.boxes))

    @functools.cached_property
    def copies(self) -> np.ndarray:
        """How many entries hold each sample of the flat signal."""
        axes = [functools.reduce(np.convolve, map(np.ones, sides)) for sides in zip(*self.boxes, strict=True)]
        return np.ravel(functools.reduce(np.multiply.outer, axes), "F")

    @functools.cached_property
    def strides(self) -> list[tuple[int, int]]:
        """For A and B, how far apart the slices lie in `reach`: for the mask, and for the data.

        All channels have the same mask, so one slice of it serves for all.
        """
        faces = (math.prod(box[:-1]) for box in self.boxes[:2])
        return [(0 if self.channels else face, face) for face in faces]

    def offsets(self, box: Box) -> np.ndarray:
        """The flat offsets of the places in a box, ascending."""
        return np.ravel_multi_index(tuple(np.indices(box)), self.grid, order="F").ravel("F")

    def reach(self, mode: int, stride: int) -> np.ndarray:
        """The sums of the offsets of a row i of A or B and a slice p, each at number i + p stride."""
        *others, last = self.boxes[mode]
        return self.offsets((*others, last + self.shape[2] - 1 if stride else last))
