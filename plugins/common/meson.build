plugin_sources += files('inbox.c', 'lag.c', 'neighbours.c', 'trials.c', 'vacancy.c')
