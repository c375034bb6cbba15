"""Recordings on disk."""

import re
import struct

import cv2


def write_folder(path, frames, names=None):
    path.mkdir()
    for index, frame in enumerate(frames):
        name = names[index] if names else f"{index}.png"
        (path / name).write_bytes(cv2.imencode(".png", frame)[1].tobytes())
    return path


def write_video(path, frames, fps=25):
    size = frames[0].shape[1::-1]
    video = cv2.VideoWriter(str(path), cv2.CAP_FFMPEG, cv2.VideoWriter.fourcc(*"MJPG"), fps, size)
    for frame in frames:
        video.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR) if frame.ndim == 2 else frame)
    video.release()
    return path


def write_stamped_video(path, frames, milliseconds):
    """A Matroska file that claims 25 Hz, with any stamps. Each block holds its own as 16 bits."""
    shifts = (stamp - 40 * k for k, stamp in enumerate(milliseconds))

    def shifted(block):
        return struct.pack(">h", struct.unpack(">h", block[0])[0] + next(shifts))

    data = write_video(path, frames[: len(milliseconds)]).read_bytes()
    path.write_bytes(re.sub(rb"(?s)(?<=\x81)..(?=\x80\xff\xd8)", shifted, data))
    return path
