ui_sources += files('disk.c', 'record.c', 'recorder.c', 'reel.c', 'trim.c')
room_features += 'record'
