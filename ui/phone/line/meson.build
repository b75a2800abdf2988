ui_sources += files('address.c', 'call.c', 'certificates.c', 'keys.c', 'line.c', 'registration.c',
  'stack.c')
room_features += 'line'
