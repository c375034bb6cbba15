# An upright box in an image.

float32 x       # px: left edge
float32 y       # px: top edge
float32 width   # px
float32 height  # px
