"""What a file is, by its first bytes, so that a refusal can say so."""

import re

KIND_BYTES = 512

_KINDS = {
    rb"\x89PNG": "a PNG image",
    rb"\xff\xd8\xff": "a JPEG image",
    rb"II[*+]\0|MM\0[*+]": "a TIFF image",
    rb"GIF8[79]a": "a GIF image",
    rb"v/1\x01": "an OpenEXR image",
    rb"#\?RADIANCE": "a Radiance HDR image",
    rb"\xff\x0a|\0\0\0\x0cJXL ": "a JPEG XL image",
    rb"\0\0..ftyp(hei[cxms]|hev[cx]|mif1)": "a HEIC image",
    rb"\0\0..ftypavi[fs]": "an AVIF image",
    rb"\0\0..ftyp|\0\0\0.(moov|wide)": "an MP4 or QuickTime video",
    rb"\x1a\x45\xdf\xa3": "a Matroska or WebM video",
    rb"RIFF....AVI ": "an AVI video",
    rb"RIFF....WAVE|ID3[\x02-\x04]|fLaC": "a sound file",
    rb"\0{2,3}\x01[\x01-\x7f]": "a raw H.264 or H.265 stream",
    rb"\x89MCAP": "an MCAP file",
    rb"#ROSBAG V2": "a ROS 1 bag",
    rb"#ROS(RECORD|LOG) V1": "a ROS 1 bag of format 1",
    rb"SQLite format 3": "an SQLite database",
    rb"PK\x03\x04": "a ZIP archive",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd": "a compressed archive",
    rb".{257}ustar(\x0000|  \0)": "a tar archive",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05][\x95}\](c]": "a Python pickle",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"%PDF-": "a PDF document",
    rb"(\xef\xbb\xbf)?<\?xml": "XML",
    rb"version https://git-lfs": "a Git LFS pointer, whose content `git lfs pull` fetches",
}


def kind_of(head: bytes) -> str:
    """Return the kind in words, with its article; nothing for plain text and for the unknown."""
    return next((kind for start, kind in _KINDS.items() if re.match(start, head, re.DOTALL)), "")
