mixer_sources += files('change.c', 'cover.c', 'detector.c', 'light.c', 'mask.c', 'shift.c',
  'sketch.c')
