# Slipway alone, with its trial database and a volume for files.
retention: 2d
