ui_sources += files('capture.c', 'sound.c', 'speaker.c')
room_features += 'sound'
