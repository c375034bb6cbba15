"""A detector's messages."""

from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose

from support.ros import stamped


def detections_message(rows, index=0, stamp=None, classes=None):
    """Rows are x, y, width, height and score. Each box also has a class that is less likely."""
    message = stamped(Detection2DArray(), index, stamp)
    for row, name in zip(rows, classes or ["person"] * len(rows), strict=True):
        x, y, width, height, score = map(float, row)
        found = Detection2D(results=[ObjectHypothesisWithPose(), ObjectHypothesisWithPose()])
        found.bbox.center.position.x, found.bbox.center.position.y = x + width / 2, y + height / 2
        found.bbox.size_x, found.bbox.size_y = width, height
        unlikely, likely = (result.hypothesis for result in found.results)
        unlikely.class_id, unlikely.score, likely.class_id, likely.score = "tree", 0.01, name, score
        message.detections.append(found)
    return message
