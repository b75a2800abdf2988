mixer_sources += files('layout.c', 'paint.c')
