ui_sources += files('file.c', 'ini.c', 'settings.c', 'values.c')
