"""From a place that is accepted as the target's to its box: every cue has a say."""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.detector import Detector
from feature_tracker.trackers.objects.mean_shift.parameters import MeanShiftParameters
from feature_tracker.trackers.objects.mean_shift.scan import Response
from feature_tracker.trackers.objects.mean_shift.silhouette_cue import Fit, SilhouetteCue, ramp
from feature_tracker.vision.motion.view_flow import Carried


@dataclass(frozen=True)
class FusedBox:
    """Each cue's centre with its variance, and the size that they agree on."""

    response: Response
    cues: list[tuple[Floats, float]]
    size: Floats
    confidence: float


def by_template(response: Response) -> FusedBox:
    """Return the correlation filter's peak alone, with the size unchanged."""
    size = response.scan.size
    sharpness = min(max(response.shape_score, 0.1), 1.0) ** 2
    variance = (tuning.TEMPLATE_SIGMA / sharpness) ** 2 * float(size.prod())
    return FusedBox(response, [(response.centre, variance)], size, response.confidence)


def by_silhouette(
    response: Response, fit: Fit, gain: float, parameters: MeanShiftParameters
) -> FusedBox:
    """Return the box of a target that no longer has the shape of its template."""
    size = response.scan.size
    return FusedBox(
        response,
        [(fit.centre, tuning.MODE_SIGMA**2 * float(size.prod()))],
        _resized(size, gain * np.log(fit.size / size), parameters),
        max(response.confidence, tuning.SILHOUETTE_CONFIDENCE * fit.belief),
    )


def by_all_cues(
    detector: Detector,
    silhouette: SilhouetteCue,
    response: Response,
    flowed: Carried | None,
    parameters: MeanShiftParameters,
) -> FusedBox:
    """The template sizes a rigid target, the silhouette one that deforms, and flow a fast one."""
    scan, colour, confidence = response.scan, detector.colour, response.confidence
    size, extent, shape = scan.size, math.sqrt(scan.size.prod()), scan.view.image_size[::-1]
    cues, change = by_template(response).cues, np.zeros(2)
    if flowed and math.dist(flowed.centre, response.centre) < tuning.PEAK_RADIUS * extent:
        change += tuning.FLOW_GAIN * flowed.support * flowed.growth
    if parameters.color:
        mode = colour.climb(scan.binned, response.centre, size, parameters.iterations)
        sigma = tuning.MEAN_SHIFT_SIGMA * extent / max(colour.model.distinctness, 0.05)
        cues.append((mode.centre, sigma**2))
    if parameters.color and parameters.silhouette:
        found = colour.silhouette(scan.binned, response.centre, size)
        if fit := silhouette.fit(found, tuning.AREA_SIGMA, shape):
            silhouette.habituate(found)
            rigid = ramp(response.shape_score * detector.usual_response, tuning.RIGID_RESPONSE)
            gain = fit.belief * (tuning.RIGID_GAIN + tuning.SILHOUETTE_GAIN * (1 - rigid))
            change += gain * (np.log(fit.size / size) - change)
            cues = [(centre + gain * (fit.centre - centre), variance) for centre, variance in cues]
            confidence = max(confidence, tuning.SILHOUETTE_CONFIDENCE * fit.belief)
    # A target that leaves the image seems to shrink.
    if boxes.share_inside(response.centre, size, shape) >= tuning.SIZED_INSIDE:
        scale, aspect = detector.size_changes(response)
        steps = tuning.SCALE_GAIN * scale + tuning.ASPECT_GAIN * aspect * np.array([1, -1])
        size = _resized(size, change + min(response.confidence, 1) * steps, parameters)
    return FusedBox(response, cues, size, confidence)


def _resized(size: Floats, change: Floats, parameters: MeanShiftParameters) -> Floats:
    """Apply the allowed parts of a change in the logs of the sides."""
    scale = (change[0] + change[1]) / 2 * parameters.adapt_size
    aspect = (change[0] - change[1]) / 2 * parameters.adapt_aspect
    result: Floats = size * np.exp((scale + aspect, scale - aspect))
    return result
