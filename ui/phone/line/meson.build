ui_sources += files('address.c', 'keys.c', 'line.c')
room_features += 'line'
