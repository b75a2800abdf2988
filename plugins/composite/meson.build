plugin_sources += files('enums.c')
