ui_sources += files('address.c', 'admission.c', 'call.c', 'certificates.c', 'connections.c',
  'dialog.c', 'keys.c', 'line.c', 'placing.c', 'registration.c', 'stack.c')
room_features += 'line'
