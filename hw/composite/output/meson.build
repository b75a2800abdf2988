hw_sources += files('command.c')
