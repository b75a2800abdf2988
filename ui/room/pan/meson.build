ui_sources += files('camera.c', 'keys.c', 'operators.c', 'pan.c')
room_features += 'pan'
