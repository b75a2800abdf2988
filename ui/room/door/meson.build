ui_sources += files('codes.c', 'door.c', 'entry.c', 'guesses.c', 'names.c')
room_features += ['door']
