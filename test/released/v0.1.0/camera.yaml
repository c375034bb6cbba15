cam0: {intrinsics: [300, 300, 160, 120], resolution: [320, 240]}
