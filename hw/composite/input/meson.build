hw_sources += files('amplifier.c', 'board.c', 'clamp.c', 'command-slicer.c', 'field-detector.c',
  'line-clock.c', 'profile.c', 'sram.c', 'store.c', 'sync-separator.c', 'waveform.c')
