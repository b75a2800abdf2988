ui_sources += files('server.c', 'socket.c')
room_features += 'control'
