ui_sources += files('disk.c', 'record.c', 'recorder.c', 'reel.c')
room_features += 'record'
