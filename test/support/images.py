"""Image files whose headers say what a test wants."""

import struct

import cv2


def encoded(image, suffix):
    return cv2.imencode(suffix, image)[1].tobytes()


def tiff_directory(*tags, order="<"):
    """Return a TIFF that has only these (tag, value) pairs, which is also what EXIF is."""
    start = (b"II*\0" if order == "<" else b"MM\0*") + struct.pack(f"{order}IH", 8, len(tags))
    entries = (struct.pack(f"{order}HHIHH", tag, 3, 1, value, 0) for tag, value in tags)
    return start + b"".join(entries) + bytes(4)


def with_orientation(jpeg, orientation, order="<"):
    exif = b"Exif\0\0" + tiff_directory((274, orientation), order=order)
    return jpeg[:2] + b"\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif + jpeg[2:]


def jpeg_claiming(jpeg, width, height, stray=b""):
    at = jpeg.index(b"\xff\xc0")
    return (
        jpeg[:at] + stray + jpeg[at : at + 5] + struct.pack(">HH", height, width) + jpeg[at + 9 :]
    )
