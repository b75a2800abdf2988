plugin_sources += files('neighbours.c', 'vacancy.c')
