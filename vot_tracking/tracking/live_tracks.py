"""What is known of each live track beside its filter's state."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import SIZE
from vot_tracking.tracking.screening import ValidDetections

AVERAGING_TIME = 1.0
"""Seconds over which a track's size and confidence are averaged."""


@dataclass
class LiveTracks(Rows):
    """A row for each track, tentative ones too, in the order of the filters' states."""

    serials: Array
    """Rising numbers that tell tracks apart from birth."""
    ids: Array
    """0 while the track is tentative."""
    classes: Array
    class_leads: Array
    """See `classes.vote`."""
    usual_sizes: Array
    """(N, 2): a slow average of width and height, which a partial occlusion hardly moves."""
    last_boxes: Array
    """(N, 4): its latest detection, centred, and moved with the camera since."""
    confidence: Array
    """The average of its detections' confidence."""
    latest_confidence: Array
    scores: Array
    """Both of the latest detection."""
    hits: Array
    """How many detections it has had."""
    born: Array
    waited: Array
    """Seconds from its birth until it was confirmed."""
    returned: Array
    """Whether it has the id of an earlier track."""
    last_seen: Array
    detection_indices: Array
    """The input row matched in the latest frame, or -1."""

    @classmethod
    def tentative(
        cls, detections: ValidDetections, confidence: Array, stamp: float, first_serial: int
    ) -> "LiveTracks":
        """A new track at each detection."""
        count = len(detections)
        return cls(
            serials=first_serial + np.arange(count),
            ids=np.zeros(count, dtype=np.intp),
            classes=detections.classes,
            class_leads=np.zeros(count),
            usual_sizes=detections.boxes[:, SIZE],
            last_boxes=detections.boxes.copy(),
            confidence=confidence,
            latest_confidence=confidence.copy(),
            scores=detections.scores,
            waited=np.zeros(count),
            returned=np.zeros(count, dtype=bool),
            hits=np.ones(count),
            born=np.full(count, stamp),
            last_seen=np.full(count, stamp),
            detection_indices=detections.indices,
        )

    @property
    def confirmed(self) -> Array:
        """Which have an id."""
        return self.ids > 0

    @property
    def matched(self) -> Array:
        """Which had a detection in the latest frame."""
        return self.detection_indices >= 0

    def record(
        self, sizes: Array, confidence: Array, scores: Array, stamp: float, dt: float
    ) -> None:
        """Take each `matched` track's detection into its averages.

        The arguments have a row for every track. Those of the others hold no meaning: mask them.
        """
        matched = self.matched
        self.hits += matched
        # A young track's averages are over its life so far.
        shares = matched / np.minimum(self.hits, 1 + AVERAGING_TIME / dt)
        self.usual_sizes += (sizes - self.usual_sizes) * shares[:, None]
        self.confidence += (confidence - self.confidence) * shares
        np.copyto(self.latest_confidence, confidence, where=matched)
        np.copyto(self.scores, scores, where=matched)
        self.last_seen[matched] = stamp
