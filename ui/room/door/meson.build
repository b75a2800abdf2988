ui_sources += files('alarm-code.c', 'codes.c', 'door.c', 'entry.c', 'guesses.c', 'names.c')
room_features += ['door', 'alarm_code']
