import io

import numpy as np
from PIL import Image, UnidentifiedImageError

from ..datatypes import Array

MODES = {1: "L", 3: "RGB", 4: "RGBA"}


def open_image(file: object) -> Image.Image:
    if not isinstance(file, bytes):
        raise ValueError('text was sent. An image goes as bytes, or in base64 with the content_type "base64".')
    try:
        image = Image.open(io.BytesIO(file))
        image.load()
    except (UnidentifiedImageError, OSError, Image.DecompressionBombError):
        raise ValueError("the bytes are not a whole image, such as a PNG or a JPEG.") from None
    return image


def pixels_of(files: Array, channels: int | None) -> Array:
    """Images as [count, height, width, channels], scaled to between 0 and 1. Their own channels if none are given."""
    images = [open_image(file) for file in files.flat]
    mode = MODES.get(channels or 0) or ("L" if images[0].mode == "L" else "RGB")
    return np.stack([np.atleast_3d(np.asarray(image.convert(mode), np.float32)) for image in images]) / 255
