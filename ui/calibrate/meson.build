ui_sources += files('calibrate.c', 'camera.c', 'survey.c')
