"""What people build from OpenCV today, behind our interface. They report no covariance."""

from types import SimpleNamespace

import cv2
import numpy as np

from feature_tracker import PointTracks, Status


def grey(image):
    return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


def checked_flow(before, after, points, guesses=None, limit=1.0):
    """Return pyramidal Lucas-Kanade's matches, and which of them lead back to their start.

    With `guesses`, both ways begin where they are expected to end, as in VINS-Fusion.
    """
    if not len(points):
        return points, np.zeros(0, bool)
    ends, there, back = (None, None), {}, {}
    if guesses is not None:
        ends = np.array(guesses, np.float32), points.copy()
        there = {"flags": cv2.OPTFLOW_USE_INITIAL_FLOW}
        back = there | {"maxLevel": 1}
    moved, found, _ = cv2.calcOpticalFlowPyrLK(before, after, points, ends[0], **there)
    home, returned, _ = cv2.calcOpticalFlowPyrLK(after, before, moved, ends[1], **back)
    inside = ((moved >= 0) & (moved <= np.subtract(after.shape[::-1], 1))).all(axis=1)
    agree = np.hypot(*(home - points).T) < limit
    return moved, (found & returned).ravel().astype(bool) & inside & agree


class OpticalFlow:
    """Shi-Tomasi corners and Lucas-Kanade with a check backwards; tops up unless given points."""

    def __init__(self, count=150, distance=20):
        self.count, self.distance = count, distance

    def start(self, image, stamp, target=None):
        self.given = target is not None
        self.points = np.float32(target if self.given else []).reshape(-1, 2)
        self.ids, self.issued = np.arange(len(self.points)), len(self.points)
        return self._finish(grey(image))

    def update(self, image, stamp):
        image = grey(image)
        moved, kept = self._flow(image)
        self.points, self.ids = moved[kept], self.ids[kept]
        return self._finish(image)

    def _flow(self, image):
        return checked_flow(self.image, image, self.points)

    def add_points(self, points):
        self.points = np.concatenate([self.points, np.float32(points).reshape(-1, 2)])
        new = self.issued + np.arange(len(points))
        self.ids, self.issued = np.concatenate([self.ids, new]), self.issued + len(new)
        return new

    def _finish(self, image):
        self.image = image
        if not self.given and len(self.ids) < self.count:
            free = np.full(image.shape, 255, np.uint8)
            for point in self.points.round().astype(int).tolist():
                cv2.circle(free, point, self.distance, 0, -1)
            wanted = self.count - len(self.ids)
            new = cv2.goodFeaturesToTrack(image, wanted, 0.01, self.distance, mask=free)
            if new is not None:
                self.points = np.concatenate([self.points, new[:, 0]])
                self.ids = np.concatenate([self.ids, self.issued + np.arange(len(new))])
                self.issued += len(new)
        ones = np.ones(len(self.ids))
        unknown = np.full((len(ones), 2, 2), np.nan)
        status = Status.TRACKED * ones
        return PointTracks(
            self.ids, self.points, 0 * self.points, unknown, ones, ones, status, ones
        )


class DenseFlow(OpticalFlow):
    """Given points carried along DIS optical flow, for as long as they stay in the image."""

    def _flow(self, image):
        if not len(self.points):
            return self.points, np.zeros(0, bool)
        dense = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
        field = dense.calc(self.image, image, None)
        moved = self.points + cv2.remap(field, self.points[None], None, cv2.INTER_LINEAR)[0]
        return moved, ((moved >= 0) & (moved <= np.subtract(image.shape[::-1], 1))).all(axis=1)


def _boxed(box, visible):
    return SimpleNamespace(
        box=np.array(box, float), visible=visible, covariance=np.full((2, 2), np.nan)
    )


class BoxTracker:
    """CSRT or KCF, from opencv-contrib."""

    def __init__(self, name):
        self.tracker = getattr(cv2, f"Tracker{name}_create")()

    def start(self, image, stamp, box):
        self.box = np.round(box).astype(int).tolist()
        self.tracker.init(_coloured(image), self.box)
        return _boxed(box, True)

    def update(self, image, stamp):
        found, box = self.tracker.update(_coloured(image))
        self.box = box if found else self.box
        return _boxed(self.box, found)


def _coloured(image):
    return image if image.ndim == 3 else cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)


class MeanShift:
    """cv2.meanShift on the back-projection of hue and saturation."""

    CHANNELS, RANGES = (0, 1), (0, 180, 0, 256)

    def start(self, image, stamp, box):
        x, y, width, height = self.box = np.round(box).clip(0).astype(int).tolist()
        region = cv2.cvtColor(_coloured(image)[y : y + height, x : x + width], cv2.COLOR_BGR2HSV)
        counts = cv2.calcHist([region], self.CHANNELS, None, [16, 16], self.RANGES)
        self.histogram = counts * (255 / counts.max())
        return _boxed(box, True)

    def update(self, image, stamp):
        hsv = cv2.cvtColor(_coloured(image), cv2.COLOR_BGR2HSV)
        likely = cv2.calcBackProject([hsv], self.CHANNELS, self.histogram, self.RANGES, 1)
        self.box = cv2.meanShift(
            likely, self.box, (cv2.TERM_CRITERIA_MAX_ITER | cv2.TERM_CRITERIA_EPS, 20, 1)
        )[1]
        return _boxed(self.box, True)


def _region(image, corners):
    return cv2.fillConvexPoly(
        np.zeros(image.shape, np.uint8), corners.clip(-1e4, 1e4).astype(np.int32), 255
    )


def _carried(corners, before, after):
    """Return the corners under the matches' homography, or None."""
    matrix = cv2.findHomography(before, after, cv2.RANSAC, 2.0)[0] if len(before) >= 8 else None
    return None if matrix is None else cv2.perspectiveTransform(corners[None], matrix)[0]


class FlowChain:
    """A homography from each frame to the next, from the flow of fresh corners."""

    def start(self, image, stamp, corners):
        self.image, self.corners = grey(image), np.array(corners, float)
        return SimpleNamespace(corners=self.corners)

    def update(self, image, stamp):
        before, self.image = self.image, grey(image)
        points = cv2.goodFeaturesToTrack(before, 100, 0.01, 7, mask=_region(before, self.corners))
        if points is not None:
            moved, kept = checked_flow(before, self.image, points[:, 0])
            if (corners := _carried(self.corners, points[kept, 0], moved[kept])) is not None:
                self.corners = corners
        return SimpleNamespace(corners=self.corners)


class SiftMatching:
    """Every frame matched against the first."""

    def start(self, image, stamp, corners):
        self.sift, self.first = cv2.SIFT_create(), np.array(corners, float)
        self.corners, image = self.first, grey(image)
        self.keys, self.descriptors = self.sift.detectAndCompute(image, _region(image, self.first))
        return SimpleNamespace(corners=self.corners)

    def update(self, image, stamp):
        keys, descriptors = self.sift.detectAndCompute(grey(image), None)
        if len(keys) > 1 and len(self.keys):
            pairs = cv2.BFMatcher().knnMatch(self.descriptors, descriptors, 2)
            clear = [best for best, second in pairs if best.distance < 0.75 * second.distance]
            before = np.float32([self.keys[match.queryIdx].pt for match in clear])
            after = np.float32([keys[match.trainIdx].pt for match in clear])
            if (corners := _carried(self.first, before, after)) is not None:
                self.corners = corners
        return SimpleNamespace(corners=self.corners)


class DenseFlowJoints:
    """Joints carried along DIS optical flow."""

    def start(self, image, stamp, joints):
        self.flow = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
        self.image, self.names, self.points = (
            grey(image),
            list(joints),
            np.float32([list(joints.values())]),
        )
        return self._result()

    def update(self, image, stamp):
        before, self.image = self.image, grey(image)
        field = self.flow.calc(before, self.image, None)
        self.points = self.points + cv2.remap(field, self.points, None, cv2.INTER_LINEAR)
        return self._result()

    def _result(self):
        unknown = dict.fromkeys(self.names, np.full((2, 2), np.nan))
        return SimpleNamespace(
            joints=dict(zip(self.names, self.points[0], strict=True)), covariances=unknown
        )
