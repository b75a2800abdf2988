ui_sources += files('disk.c', 'recorder.c', 'reel.c')
